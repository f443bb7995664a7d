# Writes a value as JSON, byte for byte as msgspec writes its form from `adapters/wire.py`.

from msgspec import json

from cpython.datetime cimport PyDate_CheckExact, PyTime_CheckExact, import_datetime
from cpython.object cimport PyObject
from libc.stdint cimport int64_t, uint64_t
from libc.string cimport strlen

from gatebook.adapters.codecs.instants cimport MOST_INSTANT_BYTES, format_instant
from gatebook.engine.codecs.buffers cimport (
    Output,
    Span,
    bytes_between,
    put,
    put_byte,
    put_date,
    put_span,
    put_time,
    reserve,
    utf8_of,
)
from gatebook.engine.codecs.plans cimport (
    DEEPEST,
    Field,
    Kind,
    Plan,
    decline,
    fields_of,
    name_of_member,
    slot_of,
    struct_typed,
)

import_datetime()


cdef enum:
    # A sign, 19 digits, a point and two quotes, with some to spare.
    MOST_NUMBER_BYTES = 24


cdef inline int put_literal(Output* out, const char* text) except -1:
    return put(out, text, strlen(text))


cdef int write(Output* out, Plan* plan, PyObject* value, int depth) except -1:
    """A value that is not of its declared type is declined."""
    if value == NULL:
        decline()
    if plan.kind == Kind.OPTIONAL:
        if <object>value is None:
            return put_literal(out, b"null")
        plan = plan.item
    if plan.kind == Kind.TEXT:
        return write_text(out, <object>value)
    if plan.kind == Kind.DECIMAL:
        return write_decimal(out, plan, integer_in(value))
    if plan.kind == Kind.INTEGER:
        return write_integer(out, integer_in(value))
    if plan.kind == Kind.ENUM:
        return write_quoted(out, name_of_member(plan, value)[0])
    if plan.kind == Kind.DATE and PyDate_CheckExact(<object>value):
        put_byte(out, c'"')
        put_date(out, <object>value)
        return put_byte(out, c'"')
    if plan.kind == Kind.UNION:
        return write_struct(out, struct_typed(plan, value), value, depth + 1)
    if plan.kind == Kind.STRUCT and value.ob_type == plan.type:
        return write_struct(out, plan, value, depth + 1)
    if plan.kind == Kind.LIST or plan.kind == Kind.TUPLE:
        return write_items(out, plan.item, <object>value, depth)
    if plan.kind == Kind.INSTANT:
        return write_instant(out, integer_in(value))
    return write_rare(out, plan, <object>value)


cdef int write_rare(Output* out, Plan* plan, object value) except -1:
    if plan.kind == Kind.BOOLEAN and type(value) is bool:
        return put_literal(out, b"true") if value is True else put_literal(out, b"false")
    if plan.kind == Kind.TIME_OF_DAY and PyTime_CheckExact(value):
        put_byte(out, c'"')
        put_time(out, value)
        return put_byte(out, c'"')
    if plan.kind != Kind.TEXT_MAP or type(value) is not dict:
        decline()
    put_byte(out, c'{')
    for key, text in (<dict>value).items():
        write_text(out, key)
        put_byte(out, c':')
        write_text(out, text)
        put_byte(out, c',')
    return close(out, c'}')


cdef int write_struct(Output* out, Plan* plan, PyObject* instance, int depth) except -1:
    cdef Field* fields = fields_of(plan)
    cdef Py_ssize_t index
    if depth > DEEPEST:
        decline()
    put_byte(out, c'{')
    if plan.tag.size:
        put_literal(out, b'"type":')
        write_quoted(out, plan.tag)
    for index in range(plan.count):
        if index or plan.tag.size:
            put_span(out, fields[index].key)
        else:
            put(out, fields[index].key.data + 1, fields[index].key.size - 1)
        write(out, fields[index].plan, slot_of(instance, fields[index].offset)[0], depth)
    return put_byte(out, c'}')


cdef int write_items(Output* out, Plan* item_plan, object items, int depth) except -1:
    if type(items) is not list and type(items) is not tuple:
        decline()
    put_byte(out, c'[')
    for item in items:
        write(out, item_plan, <PyObject*>item, depth)
        put_byte(out, c',')
    return close(out, c']')


cdef inline int close(Output* out, unsigned char bracket) except -1:
    """Ends an array or an object that has been opened, and whose items each end with a comma."""
    if out.at[-1] == c',':
        out.at -= 1
    return put_byte(out, bracket)


cdef inline int write_text(Output* out, object text) except -1:
    cdef Span span
    cdef Py_ssize_t index
    cdef unsigned char byte
    if type(text) is not str:
        decline()
    utf8_of(<PyObject*>text, &span)
    cdef unsigned char* quoted = reserve(out, span.size + 2)
    cdef unsigned char* inside = quoted + 1
    for index in range(span.size):
        byte = span.data[index]
        if byte < c' ' or byte == c'"' or byte == c'\\':
            out.at = quoted
            return write_escaped(out, text)
        inside[index] = byte
    quoted[0] = inside[span.size] = c'"'
    return 0


cdef int write_escaped(Output* out, object text) except -1:
    cdef bytes escaped = json.encode(text)
    return put(out, <const char*>escaped, len(escaped))


cdef inline int write_quoted(Output* out, Span plain) except -1:
    put_byte(out, c'"')
    put_span(out, plain)
    return put_byte(out, c'"')


cdef int write_instant(Output* out, int64_t instant) except -1:
    cdef unsigned char text[MOST_INSTANT_BYTES]
    return write_quoted(out, Span(&text[0], format_instant(text, instant)))


cdef inline int64_t integer_in(PyObject* value) except? -1:
    if type(<object>value) is not int:
        decline()
    return <object>value


cdef int write_integer(Output* out, int64_t number) except -1:
    cdef unsigned char text[MOST_NUMBER_BYTES]
    cdef unsigned char* end = &text[0] + MOST_NUMBER_BYTES
    return put_number(out, prepend_whole(end, magnitude(number), number < 0), end)


cdef int write_decimal(Output* out, Plan* plan, int64_t number) except -1:
    """As `Scale.text` does: a zero at the end is dropped, unless its place is always shown."""
    cdef unsigned char text[MOST_NUMBER_BYTES]
    cdef unsigned char* end = &text[0] + MOST_NUMBER_BYTES
    cdef unsigned char* closing = end - 1
    cdef unsigned char* first = closing
    cdef uint64_t left = magnitude(number)
    cdef int place
    closing[0] = c'"'
    for place in range(plan.places, 0, -1):
        if left % 10 or first != closing or place <= plan.shown_places:
            first -= 1
            first[0] = c'0' | left % 10
        left //= 10
    if first != closing:
        first -= 1
        first[0] = c'.'
    first = prepend_whole(first, left, number < 0) - 1
    first[0] = c'"'
    return put_number(out, first, end)


cdef inline uint64_t magnitude(int64_t number) except? 0:
    return <uint64_t>number if number >= 0 else ~<uint64_t>number + 1


cdef inline unsigned char* prepend_whole(unsigned char* first, uint64_t left, bint minus) noexcept:
    while True:
        first -= 1
        first[0] = c'0' | left % 10
        left //= 10
        if not left:
            break
    if minus:
        first -= 1
        first[0] = c'-'
    return first


cdef inline int put_number(Output* out, unsigned char* first, unsigned char* end) except -1:
    return put_span(out, Span(first, bytes_between(first, end)))
