cimport cython
from libc.stdint cimport int64_t

from gatebook.domain.dassa.books cimport OrderBooks
from gatebook.domain.dassa.positions cimport Position
from gatebook.domain.dassa.products cimport Product


@cython.locals(books=OrderBooks)
cpdef Product product_named(dassa, day, period, service, quality)

@cython.locals(cap_cents=int64_t, tick_cents=int64_t)
cpdef check_price(rules, service, int64_t price_cents, int64_t floor_cents)

@cython.locals(step_kw=int64_t)
cpdef check_volume_step(rules, int64_t volume_kw)

@cython.locals(own=dict)
cpdef qualification_for(dassa, unit, service, quality, bint exactly=*)

@cython.locals(usable_kw=int64_t)
cpdef check_qualified(dassa, unit, service, quality, int64_t volume_kw, bint exactly=*)

cpdef check_trading(dassa, Product product)

@cython.locals(cap_cents=int64_t)
cpdef check_terms(Product product, int64_t price_cents, int64_t volume_kw)

@cython.locals(total_kw=int64_t, sharing=list, each=Product, position=Position)
cpdef check_can_buy(dassa, Product product, unit, int64_t more_kw)

@cython.locals(free_kw=int64_t, position=Position)
cpdef check_can_sell(Product product, unit, int64_t more_kw)
