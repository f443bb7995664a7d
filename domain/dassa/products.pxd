cimport cython

from gatebook.domain.book.queues cimport Book
from gatebook.domain.dassa.positions cimport Position, ZonalLimits
from gatebook.domain.saving cimport Saveable


@cython.final
cdef class Product(Saveable):
    cdef readonly tuple key
    cdef readonly dict prices, positions, covers, sharing
    cdef public object trading_limits
    cdef public bint open
    cdef readonly bint continuous, identical_only, alone
    cdef readonly Book book
    cdef readonly ZonalLimits limits
    cdef readonly set moved_buys, moved_sells
    cdef readonly object rules, period, service
    cdef readonly list needs

    @cython.locals(position=Position)
    cpdef Position position(self, unit)
