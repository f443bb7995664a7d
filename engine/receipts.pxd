cimport cython
from libc.stdint cimport int64_t

from gatebook.domain.id_table cimport IdTable
from gatebook.domain.saving cimport Saveable


@cython.final
cdef class Receipts(Saveable):
    cdef readonly int64_t turns_at
    cdef readonly dict newer, older

    @cython.locals(own=IdTable)
    cpdef find(self, organisation, command_id)

    @cython.locals(own=IdTable, at=int64_t)
    cpdef remember(self, organisation, entry)
