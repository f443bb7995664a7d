cimport cython


@cython.final
cdef class _Changes:
    cdef object history, key_of, ending, writer, findable, find
    cdef bint has_one_field_key
    cdef dict present
    cdef list added, unfiled, ended

    cdef tuple key(self, row)
    cdef end(self, row, seq)


@cython.final
cdef class Store:
    cdef public object connection
    cdef readonly object seq, at, unclaimed
    cdef readonly Py_ssize_t rows_made
    cdef readonly dict gathered
    cdef dict _histories, _tables
    cdef list _deferred
    cdef object _saved_seq

    cpdef begin(self, seq, at, entry=*)

    cdef _Changes _changes(self, kind)

    @cython.locals(changes=_Changes, rows=list)
    cdef list _all(self, kind, tuple key)

    @cython.locals(changes=_Changes, rows=list)
    cpdef add(self, row, bint finished=*)

    cpdef add_reserved(self, row, ordinal)
    cpdef add_unfiled(self, row)
    cpdef latest(self, kind)
    cpdef Py_ssize_t reserve(self, Py_ssize_t rows=*)

    @cython.locals(changes=_Changes)
    cpdef revise(self, row)

    @cython.locals(changes=_Changes)
    cpdef remove(self, row)

    @cython.locals(changes=_Changes)
    cpdef finish(self, row)

    cdef _save(self, _Changes changes)
