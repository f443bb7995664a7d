from cpython.object cimport PyObject, PyTypeObject
from cpython.ref cimport Py_INCREF
from libc.stdint cimport uint64_t, uintptr_t
from libc.string cimport memcmp

from gatebook.engine.codecs.buffers cimport Span, fingerprint, scatter, slot_among


cdef extern from "Python.h":
    object PyType_GenericAlloc(PyTypeObject* kind, Py_ssize_t items)
    void PyObject_GC_UnTrack(void* container) noexcept


cdef enum:
    # No message nests half as deep, and a type that holds itself must not exhaust the stack.
    DEEPEST = 32


cdef enum Kind:
    UNSUPPORTED
    INTEGER
    DECIMAL
    INSTANT
    TEXT
    BOOLEAN
    DATE
    TIME_OF_DAY
    ENUM
    OPTIONAL
    TUPLE
    LIST
    TEXT_MAP
    STRUCT
    UNION


cdef struct Plan

cdef struct Field:
    Plan* plan
    Py_ssize_t offset
    PyObject* default  # NULL unless there is one that every instance may share.
    Span key  # As JSON writes it after another field: `,"price":`.

cdef struct Member:
    Span text
    PyObject* value

cdef struct Plan:
    Kind kind
    Py_ssize_t count  # Of a struct's fields, an enum's members, or the slots of a union's tables.
    Plan* item  # Of an optional value, a tuple or a list.
    Member* members

    # A struct. Its fields are NULL until `fields_of` is first asked for them.
    PyTypeObject* type
    Span tag
    Field* fields
    Py_ssize_t owner_offset  # Of an event's organisation, if only that is told of it. Else 0.
    PyObject* blank  # An instance with no field set, once one has been needed.

    # A union's structs, in two tables with open addressing.
    Plan** by_tag
    Plan** by_type

    # A decimal.
    int places
    int shown_places
    int whole_digits

    # A text.
    PyObject* pattern  # NULL if any text will do.
    bint takes_labels  # Whether the pattern is known to match every label.
    bint takes_empty


cdef Plan* plan_of(object annotation) except NULL
cdef Field* plan_fields(Plan* plan) except NULL
cdef int decline() except -1


cdef inline Field* fields_of(Plan* plan) except NULL:
    return plan.fields if plan.fields != NULL else plan_fields(plan)


cdef inline PyObject** slot_of(PyObject* instance, Py_ssize_t offset) noexcept:
    return <PyObject**>(<char*>instance + offset)


cdef inline object new_instance(Plan* plan):
    """Its fields are unset. It can be dropped so, and reading one raises an AttributeError."""
    return PyType_GenericAlloc(plan.type, 0)


cdef inline void set_field(object instance, Field* field, object value) noexcept:
    """The field must be unset."""
    Py_INCREF(value)
    slot_of(<PyObject*>instance, field.offset)[0] = <PyObject*>value


cdef inline void untrack(object items) noexcept:
    """A message's list or tuple is in no cycle, so the garbage collector need never visit it."""
    PyObject_GC_UnTrack(<PyObject*>items)


cdef inline bint same(Span one, Span other) noexcept:
    cdef Py_ssize_t index
    if one.size != other.size:
        return False
    if one.size > 8:
        return memcmp(one.data, other.data, one.size) == 0
    for index in range(one.size):
        if one.data[index] != other.data[index]:
            return False
    return True


cdef inline Plan** place_of_tag(Plan* union_, Span tag) noexcept:
    """Where the struct with this tag is, or else the empty slot where it would be."""
    cdef uint64_t mask = union_.count - 1
    cdef uint64_t index = slot_among(union_.count, fingerprint(tag).hash)
    while union_.by_tag[index] != NULL and not same(union_.by_tag[index].tag, tag):
        index = (index + 1) & mask
    return &union_.by_tag[index]


cdef inline Plan** place_of_type(Plan* union_, PyTypeObject* kind) noexcept:
    cdef uint64_t mask = union_.count - 1
    cdef uint64_t index = slot_among(union_.count, scatter(<uintptr_t>kind, 0))
    while union_.by_type[index] != NULL and union_.by_type[index].type != kind:
        index = (index + 1) & mask
    return &union_.by_type[index]


cdef inline Plan* struct_tagged(Plan* union_, Span tag) except NULL:
    cdef Plan* plan = place_of_tag(union_, tag)[0]
    if plan == NULL:
        decline()
    return plan


cdef inline Plan* struct_typed(Plan* union_, PyObject* value) except NULL:
    cdef Plan* plan = place_of_type(union_, value.ob_type)[0]
    if plan == NULL:
        decline()
    return plan


cdef inline object member_named(Plan* plan, Span text):
    cdef Py_ssize_t index
    for index in range(plan.count):
        if same(plan.members[index].text, text):
            return <object>plan.members[index].value
    decline()


cdef inline Span* name_of_member(Plan* plan, PyObject* value) except NULL:
    cdef Py_ssize_t index
    for index in range(plan.count):
        if plan.members[index].value == value:
            return &plan.members[index].text
    decline()
