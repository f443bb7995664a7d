# Makes the texts, dates and amounts that a reader finds, and shares those that recur. A shared
# object needs no allocation, takes no more memory in the state, and already knows its hash.
#
# Each table has a fixed size and one place for each value, so no input can make it grow or slow.

from cpython.datetime cimport date_new, time_new
from cpython.object cimport PyObject
from cpython.ref cimport Py_INCREF, Py_XDECREF
from cpython.unicode cimport PyUnicode_DecodeUTF8
from libc.stdint cimport int64_t, uint32_t, uint64_t
from libc.string cimport memcmp, memcpy

from gatebook.engine.codecs.buffers cimport (
    DATE_BYTES,
    TIME_BYTES,
    Fingerprint,
    PyUnicode_DATA,
    Span,
    copy,
    fingerprint,
    parse_digits,
    scatter,
    slot_among,
)


cdef extern from "Python.h":
    object PyUnicode_New(Py_ssize_t size, Py_UCS4 highest)


cdef enum:
    TEXT_SLOTS = 2048
    DATE_SLOTS = 64
    AMOUNT_SLOTS = 1024
    LONGEST_SHARED_TEXT = 64


cdef struct SharedText:
    PyObject* value
    uint64_t head
    uint64_t tail
    uint32_t size
    uint32_t candidate  # The hash of the last text that was looked for here in vain.

cdef struct SharedDate:
    PyObject* value
    unsigned char text[DATE_BYTES]

cdef struct SharedAmount:
    PyObject* value
    int64_t number

cdef struct Recurring:
    SharedText texts[TEXT_SLOTS]
    SharedDate dates[DATE_SLOTS]
    SharedAmount amounts[AMOUNT_SLOTS]


cdef inline void share(PyObject** slot, object value) noexcept:
    cdef PyObject* evicted = slot[0]
    Py_INCREF(value)
    slot[0] = <PyObject*>value
    Py_XDECREF(evicted)


cdef inline object text_from(Recurring* recurring, Span span):
    """A text is shared from its second sighting, so that ids used once do not evict the names."""
    if span.size > LONGEST_SHARED_TEXT:
        return PyUnicode_DecodeUTF8(<const char*>span.data, span.size, NULL)
    cdef Fingerprint found = fingerprint(span)
    cdef SharedText* slot = &recurring.texts[slot_among(TEXT_SLOTS, found.hash)]
    if slot.head == found.head and slot.tail == found.tail and slot.size == span.size:
        if slot.value != NULL and (
            span.size <= 16 or memcmp(PyUnicode_DATA(slot.value), span.data, span.size) == 0
        ):
            return <object>slot.value
    if not is_ascii(span, found):
        return PyUnicode_DecodeUTF8(<const char*>span.data, span.size, NULL)
    text = PyUnicode_New(span.size, 127)
    copy(<unsigned char*>PyUnicode_DATA(<PyObject*>text), span)
    if slot.candidate == found.hash:
        slot.head, slot.tail, slot.size = found.head, found.tail, <uint32_t>span.size
        share(&slot.value, text)
    slot.candidate = found.hash
    return text


cdef inline bint is_ascii(Span span, Fingerprint found) noexcept:
    cdef uint64_t bits = found.head | found.tail
    cdef Py_ssize_t index
    for index in range(8, span.size - 8):
        bits |= span.data[index]
    return not bits & 0x8080808080808080ULL


cdef inline object date_from(Recurring* recurring, Span span):
    cdef const unsigned char* text = span.data
    if span.size != DATE_BYTES or text[4] != c'-' or text[7] != c'-':
        raise ValueError("This is not a plain date.")
    cdef SharedDate* slot = &recurring.dates[slot_among(DATE_SLOTS, fingerprint(span).hash)]
    if slot.value != NULL and memcmp(slot.text, text, DATE_BYTES) == 0:
        return <object>slot.value
    day = date_new(parse_digits(text, 4), parse_digits(text + 5, 2), parse_digits(text + 8, 2))
    memcpy(slot.text, text, DATE_BYTES)
    share(&slot.value, day)
    return day


cdef inline object time_from(Span span):
    cdef const unsigned char* text = span.data
    if span.size != TIME_BYTES or text[2] != c':' or text[5] != c':':
        raise ValueError("This is not a plain time of day.")
    return time_new(
        parse_digits(text, 2), parse_digits(text + 3, 2), parse_digits(text + 6, 2), 0, None
    )


cdef inline object amount_from(Recurring* recurring, int64_t number):
    cdef SharedAmount* slot = &recurring.amounts[slot_among(AMOUNT_SLOTS, scatter(number, 0))]
    if slot.number == number and slot.value != NULL:
        return <object>slot.value
    cdef object amount = number
    slot.number = number
    share(&slot.value, amount)
    return amount
