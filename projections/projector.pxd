cimport cython

from gatebook.projections.store cimport Store


@cython.locals(size=Py_ssize_t, events=list)
cpdef Py_ssize_t _project(Store store, list entries) except -1
