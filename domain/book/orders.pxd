cimport cython
from libc.stdint cimport int64_t

from gatebook.domain.saving cimport Saveable

cdef class Level


@cython.final
cdef class Order(Saveable):
    cdef readonly Level level
    cdef Order ahead, behind
    cdef public int64_t price_cents, open_kw, priority
    cdef readonly bint buying
    cdef readonly str id, organisation, user, unit, zone
    cdef public tuple product
    cdef readonly object side, expires_at

    cpdef int64_t rank(self) except? -1
    cpdef Order following(self)


@cython.final
cdef class Level:
    cdef readonly int64_t rank, total_kw
    cdef readonly Order first
    cdef Order last
    cdef Level better, worse

    cdef append(self, Order order)
    cdef remove(self, Order order)
