cimport cython
from libc.stdint cimport int64_t

from gatebook.domain.book.matching cimport Fill, Sweep
from gatebook.domain.book.orders cimport Order
from gatebook.domain.dassa.books cimport OrderBooks
from gatebook.domain.dassa.positions cimport Position
from gatebook.domain.dassa.products cimport Product

cdef object OrderCancelled, Party, Traded, _BOOK, _KILLED, _UNFILLED
cdef str OPERATOR


@cython.locals(books=OrderBooks, changed_zone=bint, fill=Fill)
cpdef execute(dassa, Product product, Order taker, Sweep planned, bint all_or_none, list events)

cpdef cancel(OrderBooks books, Product product, Order order, reason, list events)

cpdef cancellation(Order order, reason)

@cython.locals(buy=Order, sell=Order, position=Position)
cdef _book_trade(OrderBooks books, Product product, Order taker, Order maker, volume_kw)
