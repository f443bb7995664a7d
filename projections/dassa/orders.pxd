from gatebook.projections.store cimport Store


cdef _end(Store store, order, reason)
