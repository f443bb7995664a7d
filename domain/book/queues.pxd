cimport cython
from libc.stdint cimport int64_t

from gatebook.domain.book.orders cimport Level, Order

cdef object BUY
cdef Py_ssize_t MOST_NEAR_LEVELS


@cython.final
cdef class Lane:
    cdef readonly str zone
    cdef readonly Level best
    cdef list _near
    cdef object _far

    cpdef Order first(self)

    @cython.locals(level=Level)
    cdef Level level_at(self, int64_t rank)

    @cython.locals(worst=Level)
    cdef Level open_level(self, int64_t rank)

    cdef close_level(self, Level level)

    @cython.locals(worst_near=Level)
    cdef bint _is_far(self, int64_t rank) except -1

    @cython.locals(low=Py_ssize_t, middle=Py_ssize_t, high=Py_ssize_t, level=Level)
    cdef Py_ssize_t _place_of(self, int64_t rank) except -1

    cdef _link(self, Level level, Level better)
    cdef _unlink(self, Level level)


@cython.final
cdef class Book:
    cdef readonly list buys, sells

    @cython.locals(rank=int64_t)
    cpdef add(self, Order order)

    cpdef reduce(self, Order order, int64_t volume_kw)

    @cython.locals(buys=Lane, sells=Lane)
    cpdef bint is_crossed(self) except -1

    @cython.locals(rank=int64_t, volume_kw=int64_t, lane=Lane)
    cpdef int64_t volume_at(self, side, int64_t price_cents) except? -1

    @cython.locals(lane=Lane)
    cdef Lane _lane_of(self, Order order)
