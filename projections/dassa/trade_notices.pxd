cimport cython

from gatebook.projections.store cimport Store


@cython.locals(sides=list)
cdef bint _is_first(Store store, organisation, trade, verb) except -1

cdef _what(mw, service)
cdef _at(price)
cdef _when(period, day)
cdef _subject(verb, what)
cdef _line(trade, unit, verb, terms, when)
