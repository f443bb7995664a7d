cimport cython


@cython.final
cdef class SimulatedClock:
    cdef public object now
