cdef class Saveable:
    pass
