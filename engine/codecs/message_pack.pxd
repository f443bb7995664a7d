# MessagePack's integers, strings and sizes. Each is written in its shortest form, as msgspec does.

from libc.stdint cimport int8_t, int16_t, int32_t, int64_t, uint64_t

from gatebook.engine.codecs.buffers cimport (
    Input,
    Output,
    Span,
    copy,
    put_byte,
    put_span,
    reserve,
    take,
    unread,
)
from gatebook.engine.codecs.plans cimport decline


cdef extern from *:
    """
    /* A compiler turns each of these into one move, as the size is a constant. */
    static inline uint64_t gatebook_load_32(const unsigned char* at) {
        return (uint32_t)at[0] << 24 | (uint32_t)at[1] << 16 | (uint32_t)at[2] << 8 | at[3];
    }
    static inline uint64_t gatebook_load(const unsigned char* at, int size) {
        if (size == 8) return gatebook_load_32(at) << 32 | gatebook_load_32(at + 4);
        return size == 4 ? gatebook_load_32(at) : size == 2 ? (uint64_t)at[0] << 8 | at[1] : at[0];
    }
    static inline void gatebook_store(unsigned char* at, uint64_t number, int size) {
        unsigned char all[8] = {
            number >> 56, number >> 48, number >> 40, number >> 32,
            number >> 24, number >> 16, number >> 8, number
        };
        memcpy(at, all + 8 - size, size);
    }
    """
    uint64_t load_big_endian "gatebook_load"(const unsigned char* at, int size) noexcept
    void store_big_endian "gatebook_store"(unsigned char* at, uint64_t number, int size) noexcept


# MessagePack's markers. A "fix" marker holds a small number or size in its low bits.
cdef enum:
    FIXMAP = 0x80
    FIXARRAY = 0x90
    FIXSTR = 0xA0
    NIL = 0xC0
    FALSE = 0xC2
    TRUE = 0xC3
    UINT8 = 0xCC
    UINT16 = 0xCD
    UINT32 = 0xCE
    UINT64 = 0xCF
    INT8 = 0xD0
    INT16 = 0xD1
    INT32 = 0xD2
    INT64 = 0xD3
    STR8 = 0xD9
    STR16 = 0xDA
    STR32 = 0xDB
    ARRAY16 = 0xDC
    ARRAY32 = 0xDD
    MAP16 = 0xDE
    MAP32 = 0xDF
    NEGATIVE_FIXINT = 0xE0


cdef inline int skip(Input* source, Py_ssize_t count) except -1:
    """Passes over this many scalars or arrays."""
    cdef unsigned char marker
    cdef Span span
    while count:
        count -= 1
        marker = take(source, 1)[0]
        if marker & 0xE0 == FIXSTR:
            take(source, marker & 0x1F)
        elif UINT8 <= marker <= INT64:
            take(source, 1 << (marker & 3))
        elif FIXMAP <= marker < NEGATIVE_FIXINT and marker not in (NIL, FALSE, TRUE):
            source.at -= 1
            if STR8 <= marker <= STR32:
                read_span(source, &span)
            else:
                count += read_array_size(source)
    return 0


cdef inline uint64_t read_big_endian(Input* source, int size) except? 0xFFFFFFFFFFFFFFFF:
    return load_big_endian(take(source, size), size)


cdef inline int64_t read_integer(Input* source) except? -1:
    cdef unsigned char marker = take(source, 1)[0]
    cdef int64_t number
    if marker < FIXMAP or marker >= NEGATIVE_FIXINT:
        return <int8_t>marker
    if marker == UINT16:
        return read_big_endian(source, 2)
    if marker == UINT32:
        return read_big_endian(source, 4)
    if marker == UINT8:
        return read_big_endian(source, 1)
    if marker == UINT64:
        number = <int64_t>read_big_endian(source, 8)
        if number >= 0:
            return number
    elif marker == INT8:
        return <int8_t>read_big_endian(source, 1)
    elif marker == INT16:
        return <int16_t>read_big_endian(source, 2)
    elif marker == INT32:
        return <int32_t>read_big_endian(source, 4)
    elif marker == INT64:
        return <int64_t>read_big_endian(source, 8)
    decline()


cdef inline int read_span(Input* source, Span* span) except -1:
    cdef unsigned char marker = take(source, 1)[0]
    span.size = marker & 0x1F
    if marker & 0xE0 != FIXSTR:
        if not STR8 <= marker <= STR32:
            decline()
        span.size = <Py_ssize_t>read_big_endian(source, 1 << (marker - STR8))
    span.data = take(source, span.size)
    return 0


cdef inline Py_ssize_t read_array_size(Input* source) except -1:
    return read_size(source, FIXARRAY, ARRAY16)


cdef inline Py_ssize_t read_size(Input* source, int fix_marker, int marker_16) except -1:
    cdef unsigned char marker = take(source, 1)[0]
    if marker & 0xF0 == fix_marker:
        return marker & 0x0F
    if marker != marker_16 and marker != marker_16 + 1:
        decline()
    cdef uint64_t size = read_big_endian(source, 2 if marker == marker_16 else 4)
    # Each item takes a byte at least, so a false size cannot claim much memory.
    if size > unread(source):
        decline()
    return <Py_ssize_t>size


cdef inline int write_span(Output* out, Span span) except -1:
    cdef unsigned char* data
    if span.size < 32:
        data = reserve(out, 1 + span.size)
        data[0] = FIXSTR | span.size
        copy(data + 1, span)
        return 0
    if span.size < 1 << 8:
        write_marked(out, STR8, span.size, 1)
    else:
        write_long_size(out, span.size, STR16)
    return put_span(out, span)


cdef inline int write_size(Output* out, Py_ssize_t size, int fix_marker, int marker_16) except -1:
    return put_byte(out, fix_marker | size) if size < 16 else write_long_size(out, size, marker_16)


cdef inline int write_long_size(Output* out, int64_t size, int marker_16) except -1:
    if size < 1 << 16:
        return write_marked(out, marker_16, size, 2)
    return write_marked(out, marker_16 + 1, size, 4) if size >> 32 == 0 else decline()


cdef inline int write_integer(Output* out, int64_t number) except -1:
    if -32 <= number < 128:
        return put_byte(out, <unsigned char>number)
    if number > 0:
        if number >> 8 == 0:
            return write_marked(out, UINT8, number, 1)
        if number >> 16 == 0:
            return write_marked(out, UINT16, number, 2)
        if number >> 32 == 0:
            return write_marked(out, UINT32, number, 4)
        return write_marked(out, UINT64, number, 8)
    if number == <int8_t>number:
        return write_marked(out, INT8, number, 1)
    if number == <int16_t>number:
        return write_marked(out, INT16, number, 2)
    if number == <int32_t>number:
        return write_marked(out, INT32, number, 4)
    return write_marked(out, INT64, number, 8)


cdef inline int write_marked(Output* out, int marker, int64_t number, int size) except -1:
    cdef unsigned char* data = reserve(out, 1 + size)
    data[0] = marker
    store_big_endian(data + 1, number, size)
    return 0
