cimport cython

from gatebook.engine.replica cimport Replica


@cython.final
cdef class Retrial:
    cdef readonly Replica replica
    cdef object _log, _coverage, _resolver, _version
    cdef set _other_versions
    cdef Py_ssize_t _decided

    cdef _follow(self, entry)
    cdef _check_agenda(self, entry, sender)
    cdef bint _is_reuse(self, entry, sender) except -1

    @cython.locals(events=list)
    cdef _decide(self, entry, sender)
