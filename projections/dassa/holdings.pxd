from gatebook.projections.store cimport Store


cdef _transfer(Store store, event, sign)
cdef _holding(Store store, event, holder, price_cents)
cdef _open(Store store, event, holder, price_cents)
