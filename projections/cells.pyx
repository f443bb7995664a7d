"""`writer.PlainEncoder`, reading each field straight from its place in the row."""

from types import MemberDescriptorType

from cpython.mem cimport PyMem_Calloc, PyMem_Free
from cpython.object cimport PyObject
from cpython.ref cimport Py_INCREF
from cpython.tuple cimport PyTuple_New, PyTuple_SET_ITEM


cdef extern from "structmember.h":
    ctypedef struct PyMemberDef:
        int type
        Py_ssize_t offset

    ctypedef struct PyMemberDescrObject:
        PyMemberDef* d_member

    int T_OBJECT_EX


cdef class _Column:
    cdef object codes
    cdef Py_ssize_t count
    cdef Py_ssize_t* offsets

    def __cinit__(self, kind, fields, codes):
        cdef PyMemberDef* member
        self.codes, self.count = codes, len(fields)
        self.offsets = <Py_ssize_t*>PyMem_Calloc(self.count, sizeof(Py_ssize_t))
        if self.offsets == NULL:
            raise MemoryError
        for index in range(self.count):
            slot = getattr(kind, fields[index])
            if type(slot) is not MemberDescriptorType:
                raise TypeError(f"{fields[index]} is not a field of {kind.__name__}.")
            member = (<PyMemberDescrObject*>slot).d_member
            if member.type != T_OBJECT_EX:
                raise TypeError(f"{fields[index]} of {kind.__name__} does not hold an object.")
            self.offsets[index] = member.offset

    def __dealloc__(self):
        PyMem_Free(self.offsets)


cdef inline object _field(object row, Py_ssize_t offset):
    cdef PyObject* value = (<PyObject**>(<char*><PyObject*>row + offset))[0]
    if value == NULL:
        raise AttributeError(f"A field of a {type(row).__name__} is unset.")
    return <object>value


cdef inline void _put(tuple cells, Py_ssize_t index, object value) noexcept:
    Py_INCREF(value)
    PyTuple_SET_ITEM(cells, index, value)


cdef inline object _cell(_Column column, object row):
    cdef Py_ssize_t index
    if column.count == 1:
        value = _field(row, column.offsets[0])
    else:
        value = PyTuple_New(column.count)
        for index in range(column.count):
            _put(<tuple>value, index, _field(row, column.offsets[index]))
    return value if column.codes is None else column.codes[value]


cdef class CompiledEncoder:
    cdef object _kind
    cdef tuple _columns

    def __cinit__(self, kind, columns):
        self._kind = kind
        self._columns = tuple([_Column(kind, fields, codes) for fields, codes in columns])

    def cells(self, list rows not None):
        cdef Py_ssize_t index = 0
        cdef tuple taken = tuple(rows)
        cdef tuple cells = PyTuple_New(len(taken) * len(self._columns))
        for row in taken:
            if type(row) is not self._kind:
                raise TypeError(f"{row!r:.200} is not a {self._kind.__name__}.")
            for column in self._columns:
                _put(cells, index, _cell(<_Column>column, row))
                index += 1
        return cells
