# Bytes that are being read or written. Only `take` and `reserve` give access to them, and each
# checks its bounds.

from cpython.bytes cimport PyBytes_FromStringAndSize
from cpython.datetime cimport (
    PyDateTime_GET_DAY,
    PyDateTime_GET_MONTH,
    PyDateTime_GET_YEAR,
    PyDateTime_TIME_GET_HOUR,
    PyDateTime_TIME_GET_MICROSECOND,
    PyDateTime_TIME_GET_MINUTE,
    PyDateTime_TIME_GET_SECOND,
)
from cpython.mem cimport PyMem_Realloc
from cpython.object cimport PyObject
from libc.stdint cimport uint32_t, uint64_t
from libc.string cimport memcpy


cdef extern from *:
    """
    /* Each function's error handling makes it look too long to inline, which costs a fifth of a
       codec's speed. Cython's own helpers bear being forced, in the versions that were tried. */
    #if defined(__GNUC__) && CYTHON_HEX_VERSION >> 16 == 0x0303 && !defined(__SANITIZE_ADDRESS__)
    #undef CYTHON_INLINE
    #define CYTHON_INLINE inline __attribute__((always_inline))
    #endif
    /* Multiplicative hashing, in which the products are meant to wrap. The high bits are best. */
    static inline uint32_t gatebook_scatter(uint64_t one, uint64_t other) {
        return (uint32_t)((one * 0x9E3779B97F4A7C15ULL + other * 0xC2B2AE3D27D4EB4FULL) >> 32);
    }
    #define gatebook_slot_among(slots, hash) ((size_t)(((uint64_t)(slots) * (hash)) >> 32))
    /* With overflow checks on, Cython subtracts pointers in a way that C compilers refuse. */
    #define gatebook_bytes_between(first, end) ((end) - (first))
    """
    Py_ssize_t bytes_between "gatebook_bytes_between"(
        const unsigned char* first, const unsigned char* end
    ) noexcept
    uint32_t scatter "gatebook_scatter"(uint64_t one, uint64_t other) noexcept
    size_t slot_among "gatebook_slot_among"(uint32_t slots, uint32_t hash) noexcept


cdef extern from "Python.h":
    bint PyUnicode_IS_ASCII(PyObject* text) noexcept
    void* PyUnicode_DATA(PyObject* text) noexcept
    Py_ssize_t PyUnicode_GET_LENGTH(PyObject* text) noexcept
    const char* PyUnicode_AsUTF8AndSize(PyObject* text, Py_ssize_t* size) except NULL


cdef enum:
    DATE_BYTES = 10
    TIME_BYTES = 8


cdef struct Span:
    const unsigned char* data
    Py_ssize_t size

cdef struct Fingerprint:
    # With its size, these two words hold the whole of a span of up to 16 bytes.
    uint64_t head
    uint64_t tail
    uint32_t hash

cdef struct Input:
    const unsigned char* at
    const unsigned char* end

cdef struct Output:
    # All zeros is an empty one. Its owner frees `data` with `PyMem_Free`.
    unsigned char* data
    unsigned char* at
    unsigned char* end


cdef inline size_t unread(Input* source) noexcept:
    return bytes_between(source.at, source.end)


cdef inline const unsigned char* take(Input* source, Py_ssize_t size) except NULL:
    cdef const unsigned char* taken = source.at
    if <size_t>size > unread(source):
        raise ValueError("The input ends too soon.")
    source.at = taken + size
    return taken


cdef inline Py_ssize_t size_of(Output* out) noexcept:
    return bytes_between(out.data, out.at)


cdef inline Py_ssize_t room_in(Output* out) noexcept:
    return bytes_between(out.at, out.end)


cdef inline int grow(Output* out, Py_ssize_t more) except -1:
    cdef Py_ssize_t size = size_of(out)
    cdef Py_ssize_t capacity = 2 * size + max(more, 1024)
    cdef unsigned char* data = <unsigned char*>PyMem_Realloc(out.data, capacity)
    if data == NULL:
        raise MemoryError
    out.data, out.at, out.end = data, data + size, data + capacity
    return 0


cdef inline unsigned char* reserve(Output* out, Py_ssize_t size) except NULL:
    """Lengthens the output by `size` bytes, which the caller fills before it writes again."""
    if size >= room_in(out):
        grow(out, size)
    cdef unsigned char* reserved = out.at
    out.at = reserved + size
    return reserved


cdef inline int put(Output* out, const void* data, Py_ssize_t size) except -1:
    memcpy(reserve(out, size), data, size)
    return 0


cdef inline int put_span(Output* out, Span span) except -1:
    copy(reserve(out, span.size), span)
    return 0


cdef inline void copy(unsigned char* target, Span span) noexcept:
    """Two copies of a fixed size, which may overlap, are quicker than a call for a short span."""
    if 4 <= span.size <= 8:
        memcpy(target, span.data, 4)
        memcpy(target + span.size - 4, span.data + span.size - 4, 4)
    elif 8 < span.size <= 16:
        memcpy(target, span.data, 8)
        memcpy(target + span.size - 8, span.data + span.size - 8, 8)
    elif span.size > 16:
        memcpy(target, span.data, span.size)
    elif span.size > 0:
        target[0], target[span.size - 1] = span.data[0], span.data[span.size - 1]
        target[span.size >> 1] = span.data[span.size >> 1]


cdef inline int put_byte(Output* out, unsigned char byte) except -1:
    reserve(out, 1)[0] = byte
    return 0


cdef inline bytes written(Output* out):
    return PyBytes_FromStringAndSize(<char*>out.data, size_of(out))


cdef inline int utf8_of(PyObject* text, Span* span) except -1:
    """The span lasts as long as the text does."""
    if PyUnicode_IS_ASCII(text):
        span.data = <const unsigned char*>PyUnicode_DATA(text)
        span.size = PyUnicode_GET_LENGTH(text)
    else:
        span.data = <const unsigned char*>PyUnicode_AsUTF8AndSize(text, &span.size)
    return 0


cdef inline Fingerprint fingerprint(Span span) noexcept:
    cdef Fingerprint found
    cdef uint32_t first, last
    found.head = found.tail = 0
    if span.size >= 8:
        memcpy(&found.head, span.data, 8)
        memcpy(&found.tail, span.data + span.size - 8, 8)
    elif span.size >= 4:
        memcpy(&first, span.data, 4)
        memcpy(&last, span.data + span.size - 4, 4)
        found.head, found.tail = first, last
    elif span.size:
        found.head = span.data[0] | <uint64_t>span.data[span.size >> 1] << 8
        found.tail = span.data[span.size - 1]
    found.hash = scatter(found.head ^ <uint64_t>span.size, found.tail)
    return found


cdef inline void format_pair(unsigned char* text, unsigned int number) noexcept:
    text[0] = c'0' | number // 10
    text[1] = c'0' | number % 10


cdef inline void format_date(
    unsigned char* text, unsigned int year, unsigned int month, unsigned int day
) noexcept:
    """Fills DATE_BYTES."""
    format_pair(text, year // 100)
    format_pair(text + 2, year % 100)
    format_pair(text + 5, month)
    format_pair(text + 8, day)
    text[4] = text[7] = c'-'


cdef inline void format_time(
    unsigned char* text, unsigned int hour, unsigned int minute, unsigned int second
) noexcept:
    """Fills TIME_BYTES."""
    format_pair(text, hour)
    format_pair(text + 3, minute)
    format_pair(text + 6, second)
    text[2] = text[5] = c':'


cdef inline int put_date(Output* out, object day) except -1:
    format_date(
        reserve(out, DATE_BYTES),
        PyDateTime_GET_YEAR(day),
        PyDateTime_GET_MONTH(day),
        PyDateTime_GET_DAY(day),
    )
    return 0


cdef inline int put_time(Output* out, object clock) except -1:
    if PyDateTime_TIME_GET_MICROSECOND(clock) or clock.tzinfo is not None:
        raise ValueError("Only whole seconds of local time are written.")
    format_time(
        reserve(out, TIME_BYTES),
        PyDateTime_TIME_GET_HOUR(clock),
        PyDateTime_TIME_GET_MINUTE(clock),
        PyDateTime_TIME_GET_SECOND(clock),
    )
    return 0


cdef inline int parse_digits(const unsigned char* text, int count) except -1:
    cdef int index, number = 0
    for index in range(count):
        if not c'0' <= text[index] <= c'9':
            raise ValueError("A digit is missing.")
        number = 10 * number + (text[index] & 15)
    return number
