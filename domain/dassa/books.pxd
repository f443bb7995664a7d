cimport cython
from libc.stdint cimport int64_t

from gatebook.domain.book.orders cimport Order
from gatebook.domain.dassa.positions cimport Position
from gatebook.domain.dassa.products cimport Product
from gatebook.domain.id_table cimport IdTable
from gatebook.domain.saving cimport Saveable

cdef str OPERATOR


@cython.final
cdef class OrderBooks(Saveable):
    cdef readonly dict orders, order_ids, trades, products, known_as
    cdef readonly int64_t last_priority, trades_made
    cdef dict _past_trades
    cdef Order _passing
    cdef list _moved
    cdef object _agenda

    @cython.locals(order=Order, product=Product)
    cpdef link(self, agenda)

    @cython.locals(by_day=dict, used=IdTable)
    cpdef bint is_used(self, organisation, order_id) except -1

    @cython.locals(product=Product, prices=set)
    cpdef list take_moves(self)

    @cython.locals(by_day=dict, used=IdTable)
    cpdef Order apply_placed(self, Product product, event)

    cpdef apply_amended(self, Product product, Order order, event)
    cpdef apply_cancelled(self, Product product, Order order)

    @cython.locals(volume_kw=int64_t, trades=dict)
    cpdef apply_traded(self, Product product, Order buy, Order sell, event)

    cpdef str next_trade_id(self)

    @cython.locals(own=dict)
    cpdef Order order_named(self, organisation, order_id)

    @cython.locals(own=dict)
    cdef _open(self, Product product, Order order, bint rests)

    @cython.locals(own=dict)
    cdef _reduce(self, Product product, Order order, int64_t volume_kw)

    cdef _note_move(self, Product product, Order order)


@cython.locals(position=Position)
cdef _reserve(Product product, Order order, int64_t volume_kw)

@cython.locals(position=Position, unit=str)
cpdef transfer(Product product, giver, taker, int64_t volume_kw, tuple rights)

@cython.locals(books=OrderBooks)
cpdef order_placed(dassa, event)

@cython.locals(books=OrderBooks)
cpdef order_amended(dassa, event)

@cython.locals(books=OrderBooks)
cpdef order_cancelled(dassa, event)

@cython.locals(books=OrderBooks, product=Product)
cpdef traded(dassa, event)

cdef Order _order_of(OrderBooks books, party)
