cimport cython
from libc.stdint cimport int64_t

from gatebook.domain.venue cimport Venue
from gatebook.engine.receipts cimport Receipts
from gatebook.engine.replica cimport Replica

cdef object Entry


@cython.final
cdef class Sequencer:
    cdef public object log, clock
    cdef readonly Replica replica
    cdef readonly Venue venue
    cdef readonly list unsealed
    cdef Receipts _receipts
    cdef object _core, _saving, _kept
    cdef bint _broken

    cpdef submit(self, sender, command_id, command)
    cpdef try_submit(self, sender, command_id, command)
    cpdef tick(self)

    @cython.locals(events=list)
    cdef _enter(self, now, sender, command_id, command, refused=*)
