"""Reads JSON straight into commands, with every check of the strict forms in `adapters/wire.py`.

It words no refusal. What fails a check, or is written in an unusual way, is declined.
"""

from typing import Union

from gatebook.adapters.wire import LARGEST_INTEGER
from gatebook.domain.names import Label
from gatebook.domain.quantities import FIRST_YEAR, LAST_YEAR

cimport cython
from cpython.datetime cimport date_day, date_month, date_year, import_datetime
from cpython.object cimport PyObject
from libc.stdint cimport int64_t
from libc.string cimport memcmp

from gatebook.adapters.codecs.instants cimport (
    SECOND,
    SECONDS_A_DAY,
    days_since_1970,
    read_time_in_utc,
)
from gatebook.engine.codecs.buffers cimport DATE_BYTES, Input, Span, bytes_between, take, unread
from gatebook.engine.codecs.plans cimport (
    DEEPEST,
    Field,
    Kind,
    Plan,
    decline,
    fields_of,
    member_named,
    new_instance,
    plan_of,
    same,
    set_field,
    slot_of,
    struct_tagged,
)
from gatebook.engine.codecs.recurring cimport (
    Recurring,
    amount_from,
    date_from,
    text_from,
    time_from,
)

import_datetime()


cdef enum:
    END = -1
    LONGEST_LABEL = 64
    MOST_INTEGER_DIGITS = 18

cdef Recurring recurring
cdef Plan* command_id_plan = plan_of(Label)
cdef int64_t largest_integer = LARGEST_INTEGER
cdef int first_year = FIRST_YEAR, last_year = LAST_YEAR
cdef Span ID = Span(b"id", 2), TYPE = Span(b"type", 4)


@cython.final
cdef class CommandReader:
    cdef Plan* _commands
    cdef Py_ssize_t _most_commands

    def __cinit__(self, kinds, most_commands):
        self._commands = plan_of(Union[tuple(kinds)])
        self._most_commands = most_commands
        if self._commands.kind != Kind.UNION:
            raise TypeError("There must be several types of command.")

    def read(self, bytes body not None):
        """Each command with its id, and whether they came as an array. None if any is declined."""
        cdef const unsigned char* first = body
        cdef Input source = Input(first, first + len(body))
        cdef bint is_array, more = True
        cdef list sent = []
        try:
            is_array = accept(&source, c'[')
            if is_array:
                more = not accept(&source, c']')
            while more:
                if len(sent) == self._most_commands:
                    decline()
                sent.append(read_object(&source, self._commands, 0))
                more = is_array and goes_on(&source, c']')
        except (ValueError, OverflowError):
            return None
        return (sent, is_array) if peek(&source) == END else None


cdef object read_object(Input* source, Plan* plan, int depth):
    """The outermost object is a command, which has an id beside its fields and is given with it."""
    cdef bint more, tag_seen = False
    cdef Span key
    expect(source, c'{')
    if plan.kind == Kind.UNION:
        plan = find_type(source[0], plan)
    if depth > DEEPEST:
        decline()
    cdef Field* field = fields_of(plan)
    cdef Field* end = field + plan.count
    instance, command_id = new_instance(plan), None
    more = not accept(source, c'}')
    while more:
        # Fields mostly come in the order of their declaration.
        if field == end or not accept_bytes(source, field.key.data + 1, field.key.size - 1):
            read_key(source, &key)
            if plan.tag.size and same(key, TYPE):
                read_string(source, &key)
                if tag_seen or not same(key, plan.tag):
                    decline()
                tag_seen, more = True, goes_on(source, c'}')
                continue
            if depth == 0 and command_id is None and same(key, ID):
                command_id, more = read_text(source, command_id_plan), goes_on(source, c'}')
                continue
            field = field_named(plan, key)
        if slot_of(<PyObject*>instance, field.offset)[0] != NULL:
            decline()
        set_field(instance, field, read(source, field.plan, depth + 1))
        field += 1
        more = goes_on(source, c'}')
    fill_defaults(instance, plan)
    if depth == 0 and command_id is None:
        decline()
    return instance if depth else (command_id, instance)


cdef Plan* find_type(Input ahead, Plan* union_) except NULL:
    """Looks ahead for an object's type. What it passes over is checked when it is read."""
    cdef Span key
    cdef Py_ssize_t nesting
    cdef int byte
    read_key(&ahead, &key)
    while not same(key, TYPE):
        nesting, byte = 0, 0
        while nesting or byte != c',':
            byte = peek(&ahead)
            if byte == c'"':
                read_string(&ahead, &key)
                continue
            take(&ahead, 1)
            nesting += (byte == c'{' or byte == c'[') - (byte == c'}' or byte == c']')
            if nesting < 0:
                decline()
        read_key(&ahead, &key)
    read_string(&ahead, &key)
    return struct_tagged(union_, key)


cdef Field* field_named(Plan* plan, Span name) except NULL:
    cdef Py_ssize_t index
    cdef Span key
    for index in range(plan.count):
        key = plan.fields[index].key
        if same(name, Span(key.data + 2, key.size - 4)):
            return &plan.fields[index]
    decline()


cdef inline int fill_defaults(object instance, Plan* plan) except -1:
    cdef Py_ssize_t index
    for index in range(plan.count):
        if slot_of(<PyObject*>instance, plan.fields[index].offset)[0] == NULL:
            if plan.fields[index].default == NULL:
                decline()
            set_field(instance, &plan.fields[index], <object>plan.fields[index].default)
    return 0


cdef object read(Input* source, Plan* plan, int depth):
    cdef Span span
    cdef int byte = peek(source)
    if plan.kind == Kind.OPTIONAL:
        if accept_bytes(source, b"null", 4):
            return None
        plan = plan.item
    if plan.kind == Kind.TEXT:
        return read_text(source, plan)
    if plan.kind == Kind.DECIMAL:
        return amount_from(&recurring, read_decimal(source, plan, byte == c'"'))
    if plan.kind == Kind.INTEGER:
        return read_integer(source)
    if plan.kind == Kind.STRUCT or plan.kind == Kind.UNION:
        return read_object(source, plan, depth)
    if plan.kind == Kind.TUPLE:
        return read_items(source, plan.item, depth)
    if plan.kind == Kind.BOOLEAN and accept_bytes(source, b"true", 4):
        return True
    if plan.kind == Kind.BOOLEAN and accept_bytes(source, b"false", 5):
        return False
    read_string(source, &span)
    if plan.kind == Kind.ENUM:
        return member_named(plan, span)
    if plan.kind == Kind.DATE:
        day = date_from(&recurring, span)
        return day if first_year < date_year(day) < last_year else decline()
    if plan.kind == Kind.INSTANT:
        return instant_from(span)
    return time_from(span) if plan.kind == Kind.TIME_OF_DAY else decline()


cdef object read_items(Input* source, Plan* item_plan, int depth):
    cdef list items = []
    expect(source, c'[')
    cdef bint more = not accept(source, c']')
    while more:
        items.append(read(source, item_plan, depth))
        more = goes_on(source, c']')
    return tuple(items)


cdef object read_text(Input* source, Plan* plan):
    cdef Span span
    cdef bint is_printable_ascii = read_string(source, &span)
    text = text_from(&recurring, span)
    if plan.takes_labels and is_printable_ascii and 0 < span.size <= LONGEST_LABEL:
        if span.data[0] != c' ' and span.data[span.size - 1] != c' ':
            return text
    if plan.takes_empty and span.size == 0:
        return text
    if plan.pattern != NULL and (<object>plan.pattern).fullmatch(text) is None:
        decline()
    return text


cdef int64_t instant_from(Span span) except? -1:
    cdef Input source = Input(span.data, span.data + span.size)
    day = date_from(&recurring, Span(take(&source, DATE_BYTES), DATE_BYTES))
    if not first_year <= date_year(day) <= last_year:
        decline()
    cdef int64_t days = days_since_1970(date_year(day), date_month(day), date_day(day))
    return days * SECONDS_A_DAY * SECOND + read_time_in_utc(&source)


cdef inline int64_t read_integer(Input* source) except? -1:
    cdef bint negative = accept_bytes(source, b"-", 1)
    cdef int64_t number = read_whole(source, MOST_INTEGER_DIGITS)
    if number > largest_integer:
        decline()
    return -number if negative else number


cdef int64_t read_decimal(Input* source, Plan* plan, bint quoted) except? -1:
    """An exponent or a further place is left unread, so whatever is expected next declines it."""
    take(source, quoted)
    cdef bint negative = accept_bytes(source, b"-", 1)
    cdef int64_t number = read_whole(source, plan.whole_digits)
    cdef bint has_fraction = accept_bytes(source, b".", 1)
    cdef int place
    if has_fraction and not at_digit(source):
        decline()
    for place in range(plan.places):
        number *= 10
        if has_fraction and at_digit(source):
            number += take(source, 1)[0] & 15
    if quoted and not accept_bytes(source, b'"', 1):
        decline()
    return -number if negative else number


cdef inline int64_t read_whole(Input* source, int most_digits) except -1:
    cdef int64_t number = 0
    cdef int digits = 0
    while at_digit(source):
        # JSON allows no zero in front of another digit.
        if digits == most_digits or (digits and not number):
            decline()
        number = 10 * number + (take(source, 1)[0] & 15)
        digits += 1
    return number if digits else decline()


cdef inline bint at_digit(Input* source) noexcept:
    return source.at != source.end and c'0' <= source.at[0] <= c'9'


cdef inline int read_key(Input* source, Span* key) except -1:
    read_string(source, key)
    return expect(source, c':')


cdef bint read_string(Input* source, Span* span) except -1:
    """Declines one with an escape, and says whether all of it is printable ASCII."""
    expect(source, c'"')
    cdef const unsigned char* at = source.at
    cdef const unsigned char* end = source.end
    cdef bint is_printable_ascii = True
    while at != end and at[0] != c'"':
        if not c' ' <= at[0] <= c'~' or at[0] == c'\\':
            if at[0] < c'~':
                decline()
            is_printable_ascii = False
        at += 1
    span.size = bytes_between(source.at, at)
    span.data = take(source, span.size + 1)
    return is_printable_ascii


cdef inline int peek(Input* source) noexcept:
    """Passes over white space, and gives the byte after it or END."""
    while source.at != source.end:
        if source.at[0] > c' ' or source.at[0] not in b" \n\r\t":
            return source.at[0]
        source.at += 1
    return END


cdef inline bint accept(Input* source, int byte) noexcept:
    if peek(source) != byte:
        return False
    source.at += 1
    return True


cdef inline bint accept_bytes(Input* source, const unsigned char* data, size_t size) noexcept:
    if unread(source) < size or memcmp(source.at, data, size) != 0:
        return False
    source.at += size
    return True


cdef inline int expect(Input* source, int byte) except -1:
    return 0 if accept(source, byte) else decline()


cdef inline bint goes_on(Input* source, int closing) except -1:
    """Reads what follows a value in an object or an array, and says whether there is another."""
    if accept(source, c','):
        peek(source)
        return True
    expect(source, closing)
    return False
