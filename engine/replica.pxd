cimport cython

from gatebook.domain.venue cimport Venue
from gatebook.engine.receipts cimport Receipts

cdef object SYSTEM


@cython.final
cdef class Replica:
    cdef readonly Venue venue
    cdef readonly Receipts receipts
    cdef public object head
    cdef dict _users

    cpdef follow(self, record)
    cpdef apply(self, entry)

    @cython.locals(user_id=str)
    cpdef sender_of(self, entry)
