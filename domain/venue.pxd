cimport cython

cdef object SYSTEM


@cython.final
cdef class Venue:
    cdef readonly object state, core
    cdef readonly dict appliers
    cdef dict _deciders, _direct, _followers

    cpdef begin(self, seq, now, sender, command)

    @cython.locals(direct=tuple)
    cpdef execute(self, sender, command, list events)

    cpdef apply(self, event)
    cpdef carry_out(self, decided, list events)
