cimport cython
from libc.stdint cimport int64_t

from gatebook.domain.book.orders cimport Order
from gatebook.domain.book.queues cimport Book, Lane

cdef object BUY


cdef class Headroom:
    cpdef int64_t room(
        self, str from_zone, str to_zone, int64_t left_kw, int64_t arrived_kw
    ) except? -1


@cython.final
cdef class Fill:
    cdef readonly Order maker
    cdef readonly int64_t volume_kw


@cython.final
cdef class Sweep:
    cdef readonly list fills
    cdef readonly int64_t left_kw
    cdef readonly bint met_own_order


@cython.final
cdef class _Head:
    cdef Order order
    cdef int64_t moved_kw


@cython.locals(buying=bint, worst_rank=int64_t, moved_kw=int64_t, fill_kw=int64_t, lane=Lane)
cpdef Sweep sweep(
    Book book,
    str organisation,
    str zone,
    side,
    int64_t price_cents,
    int64_t volume_kw,
    Headroom headroom,
)

@cython.locals(first=_Head, head=_Head, lead=int64_t)
cdef _Head _first_in_turn(list heads)

@cython.locals(buy=Order, sell=Order, room_kw=int64_t)
cpdef tuple crossed_pair(Book book, Headroom headroom)

@cython.locals(lane=Lane)
cdef list _fronts(Book book, side)
