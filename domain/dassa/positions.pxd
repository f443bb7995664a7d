cimport cython
from libc.stdint cimport int64_t

from gatebook.domain.book.matching cimport Headroom
from gatebook.domain.saving cimport Saveable

cdef object Right
cdef int64_t UNLIMITED


@cython.final
cdef class Position(Saveable):
    cdef public int64_t held_kw, lapsed_kw, buying_kw, selling_kw, purchases
    cdef readonly dict rights

    cpdef tuple lowest_paid(self, volume_kw)
    cpdef add_right(self, volume_kw, price_cents)
    cpdef remove_rights(self, tuple rights)


@cython.final
cdef class Limit(Saveable):
    cdef readonly str service, zone, quality
    cdef readonly int64_t min_kw, max_kw, held_kw, lapsed_kw


cdef class ZonalLimits(Headroom):
    cdef bint _identical_only
    cdef dict _by_zone
    cdef list _system

    @cython.locals(limit=Limit)
    cpdef count(self, str zone, int64_t held_kw, int64_t lapsed_kw)

    @cython.locals(limit=Limit, room_kw=int64_t)
    cpdef int64_t room(
        self, str from_zone, str to_zone, int64_t left_kw, int64_t arrived_kw
    ) except? -1

    cdef list _of(self, str zone)
