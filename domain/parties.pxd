# The classes are structs. What each order asks of them is a function, which C can call directly.

cimport cython


@cython.locals(units=dict)
cpdef unit_named(parties, unit_id)

cpdef unit_of(parties, sender, unit_id)
cpdef bint speaks_for(user, organisation) except -1

@cython.locals(organisations=dict)
cpdef check_in_good_standing(parties, unit)
