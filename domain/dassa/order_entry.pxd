cimport cython
from libc.stdint cimport int64_t

from gatebook.domain.book.matching cimport Sweep, sweep
from gatebook.domain.book.orders cimport Order
from gatebook.domain.dassa.books cimport OrderBooks
from gatebook.domain.dassa.checks cimport (
    check_can_buy,
    check_can_sell,
    check_terms,
    check_trading,
    product_named,
)
from gatebook.domain.dassa.products cimport Product
from gatebook.domain.dassa.trades cimport cancel, execute
from gatebook.domain.parties cimport check_in_good_standing, unit_of

cdef object BUY, FOK, GTC, GTD, IOC, OrderAmended, OrderPlaced, _BY_OPERATOR, _REQUESTED


@cython.locals(volume_kw=int64_t)
cpdef tuple check_order(dassa, command, sender)

@cython.locals(books=OrderBooks)
cpdef check_form(dassa, Product product, command, sender)

cpdef check_cover(dassa, Product product, unit, side, int64_t size_kw, int64_t more_kw)

@cython.locals(books=OrderBooks, product=Product, rests=bint)
cpdef enter_order(dassa, command, sender, tuple checked, list events)

@cython.locals(books=OrderBooks, product=Product, price_cents=int64_t, volume_kw=int64_t)
cpdef tuple check_amendment(dassa, command, sender)

@cython.locals(books=OrderBooks, product=Product, order=Order, keeps_place=bint, rests=bint)
cpdef amend_order(dassa, command, sender, tuple checked, list events)

cpdef Order check_cancellation(dassa, command, sender)

@cython.locals(books=OrderBooks)
cpdef cancel_order(dassa, command, sender, Order order, list events)

cpdef reason_to_cancel(sender, owner)

@cython.locals(books=OrderBooks)
cpdef Order open_order(dassa, organisation, order_id)

cdef Sweep _plan(
    Product product, str organisation, str zone, side, int64_t price_cents, int64_t volume_kw
)

@cython.locals(immediate=bint)
cdef bint _rests(Sweep planned, condition) except -1

cdef bint _keeps_place(Order order, int64_t price_cents, int64_t volume_kw) except -1
