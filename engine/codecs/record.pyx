"""A record's entries to and from MessagePack, byte for byte as msgspec has them."""

from gatebook.domain.parties import SYSTEM

cimport cython
from cpython.datetime cimport PyDate_CheckExact, PyTime_CheckExact, import_datetime
from cpython.list cimport PyList_New, PyList_SET_ITEM
from cpython.mem cimport PyMem_Free
from cpython.object cimport PyObject
from cpython.ref cimport Py_INCREF
from cpython.tuple cimport PyTuple_New, PyTuple_SET_ITEM

from gatebook.engine.codecs.buffers cimport (
    DATE_BYTES,
    TIME_BYTES,
    Input,
    Output,
    Span,
    grow,
    put_byte,
    put_date,
    put_time,
    take,
    utf8_of,
    written,
)
from gatebook.engine.codecs.message_pack cimport (
    ARRAY16,
    FALSE,
    FIXARRAY,
    FIXMAP,
    FIXSTR,
    MAP16,
    NIL,
    TRUE,
    read_array_size,
    read_integer,
    read_size,
    read_span,
    skip,
    write_integer,
    write_size,
    write_span,
)
from gatebook.engine.codecs.plans cimport (
    DEEPEST,
    Field,
    Kind,
    Plan,
    decline,
    fields_of,
    member_named,
    name_of_member,
    new_instance,
    plan_of,
    same,
    set_field,
    slot_of,
    struct_tagged,
    struct_typed,
    untrack,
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
    USUAL_ENTRY_BYTES = 256

cdef Recurring recurring


@cython.final
cdef class RecordCodec:
    """Each method gives None for what it leaves to msgspec."""

    cdef Plan* _entry
    cdef Py_ssize_t _user_index, _command_index
    cdef str _system

    def __cinit__(self, entry_type):
        self._entry = plan_of(entry_type)
        self._user_index = entry_type.__struct_fields__.index("user")
        self._command_index = entry_type.__struct_fields__.index("command")
        self._system = SYSTEM.id
        if (
            self._entry.tag.size
            or self._entry.kind != Kind.STRUCT
            or self._user_index > self._command_index
            or fields_of(self._entry)[self._command_index].plan.kind != Kind.UNION
        ):
            raise TypeError("An entry is an untagged array, with its user before its command.")

    def encode(self, entries):
        cdef Output out = Output(NULL, NULL, NULL)
        try:
            grow(&out, USUAL_ENTRY_BYTES * len(entries))
            write_items(&out, self._entry, entries, 0)
            return written(&out)
        except (ValueError, OverflowError):
            return None
        finally:
            PyMem_Free(out.data)

    def decode(self, bytes data not None, Py_ssize_t start, bint outline):
        """Reads the entries that fill `data` from `start` on."""
        cdef const unsigned char* first = data
        cdef Input source = Input(first, first + len(data))
        cdef Py_ssize_t index
        try:
            take(&source, start)
            entries = [
                self._outline(&source) if outline else read_struct(&source, self._entry, 1)
                for index in range(read_array_size(&source))
            ]
        except (ValueError, OverflowError):
            return None
        return entries if source.at == source.end else None

    cdef object _outline(self, Input* source):
        cdef Field* fields = self._entry.fields
        cdef Field* command = fields + self._command_index
        if read_array_size(source) != self._entry.count:
            decline()
        entry = new_instance(self._entry)
        read_fields(source, entry, fields, command, 1)
        if self._system == <object>slot_of(<PyObject*>entry, fields[self._user_index].offset)[0]:
            read_fields(source, entry, command, command + 1, 1)
        else:
            set_field(entry, command, read_blank(source, command.plan))
        read_fields(source, entry, command + 1, fields + self._entry.count, 1)
        return entry


cdef int read_fields(Input* source, object instance, Field* field, Field* end, int depth) except -1:
    while field != end:
        set_field(instance, field, read(source, field.plan, depth))
        field += 1
    return 0


cdef inline object read(Input* source, Plan* plan, int depth):
    cdef Span span
    if plan.kind == Kind.OPTIONAL:
        if take(source, 1)[0] == NIL:
            return None
        source.at -= 1
        plan = plan.item
    if plan.kind == Kind.TEXT:
        read_span(source, &span)
        return text_from(&recurring, span)
    if plan.kind == Kind.DECIMAL:
        return amount_from(&recurring, read_integer(source))
    if plan.kind == Kind.INTEGER or plan.kind == Kind.INSTANT:
        return read_integer(source)
    if plan.kind == Kind.ENUM:
        read_span(source, &span)
        return member_named(plan, span)
    if plan.kind == Kind.DATE:
        read_span(source, &span)
        return date_from(&recurring, span)
    if plan.kind == Kind.STRUCT or plan.kind == Kind.UNION:
        return read_struct(source, plan, depth + 1)
    if plan.kind == Kind.LIST or plan.kind == Kind.TUPLE:
        return read_items(source, plan, depth)
    return read_rare(source, plan)


cdef object read_text(Input* source):
    cdef Span span
    read_span(source, &span)
    return text_from(&recurring, span)


cdef object read_rare(Input* source, Plan* plan):
    cdef unsigned char marker
    cdef Py_ssize_t index
    cdef Span span
    if plan.kind == Kind.BOOLEAN:
        marker = take(source, 1)[0]
        if marker != TRUE and marker != FALSE:
            decline()
        return marker == TRUE
    if plan.kind == Kind.TEXT_MAP:
        texts = {}
        for index in range(read_size(source, FIXMAP, MAP16)):
            key = read_text(source)
            texts[key] = read_text(source)
        return texts
    read_span(source, &span)
    return time_from(span) if plan.kind == Kind.TIME_OF_DAY else decline()


cdef object read_struct(Input* source, Plan* plan, int depth):
    cdef Py_ssize_t index, count = read_array_size(source)
    cdef Span tag
    if plan.kind == Kind.UNION or plan.tag.size:
        read_span(source, &tag)
        count -= 1
        if plan.kind == Kind.UNION:
            plan = struct_tagged(plan, tag)
        elif not same(plan.tag, tag):
            decline()
    if depth > DEEPEST or not 0 <= count <= plan.count:
        decline()
    cdef Field* fields = fields_of(plan)
    instance = new_instance(plan)
    read_fields(source, instance, fields, fields + count, depth)
    # An earlier version wrote this one, before the type had its last fields.
    for index in range(count, plan.count):
        if fields[index].default == NULL:
            decline()
        set_field(instance, &fields[index], <object>fields[index].default)
    return instance


cdef object read_items(Input* source, Plan* plan, int depth):
    cdef Py_ssize_t index, count = read_array_size(source)
    cdef object items = PyList_New(count) if plan.kind == Kind.LIST else PyTuple_New(count)
    untrack(items)
    for index in range(count):
        item = read(source, plan.item, depth)
        Py_INCREF(item)
        if plan.kind == Kind.LIST:
            PyList_SET_ITEM(items, index, item)
        else:
            PyTuple_SET_ITEM(items, index, item)
    return items


cdef object read_blank(Input* source, Plan* union_):
    """Passes over a struct, and gives an instance of its type on which no field can be read."""
    cdef Py_ssize_t count = read_array_size(source)
    cdef Span tag
    read_span(source, &tag)
    cdef Plan* plan = struct_tagged(union_, tag)
    if count == 0:
        decline()
    skip(source, count - 1)
    if plan.blank == NULL:
        blank = new_instance(plan)
        Py_INCREF(blank)
        plan.blank = <PyObject*>blank
    return <object>plan.blank


cdef inline int write(Output* out, Plan* plan, PyObject* value, int depth) except -1:
    """msgspec goes by a value's own type, so one that is not of its declared type is declined."""
    if value == NULL:
        decline()
    if plan.kind == Kind.OPTIONAL:
        if <object>value is None:
            return put_byte(out, NIL)
        plan = plan.item
    if plan.kind == Kind.TEXT:
        return write_text(out, <object>value)
    if plan.kind == Kind.DECIMAL or plan.kind == Kind.INTEGER or plan.kind == Kind.INSTANT:
        if type(<object>value) is int:
            return write_integer(out, <object>value)
    elif plan.kind == Kind.ENUM:
        return write_span(out, name_of_member(plan, value)[0])
    elif plan.kind == Kind.DATE:
        if PyDate_CheckExact(<object>value):
            put_byte(out, FIXSTR | DATE_BYTES)
            return put_date(out, <object>value)
    elif plan.kind == Kind.UNION:
        return write_struct(out, struct_typed(plan, value), value, depth + 1)
    elif plan.kind == Kind.STRUCT:
        if value.ob_type == plan.type:
            return write_struct(out, plan, value, depth + 1)
    elif plan.kind == Kind.LIST or plan.kind == Kind.TUPLE:
        return write_items(out, plan.item, <object>value, depth)
    return write_rare(out, plan, <object>value)


cdef int write_rare(Output* out, Plan* plan, object value) except -1:
    if plan.kind == Kind.BOOLEAN and type(value) is bool:
        return put_byte(out, TRUE if value is True else FALSE)
    if plan.kind == Kind.TIME_OF_DAY and PyTime_CheckExact(value):
        put_byte(out, FIXSTR | TIME_BYTES)
        return put_time(out, value)
    if plan.kind != Kind.TEXT_MAP or type(value) is not dict:
        decline()
    write_size(out, len(<dict>value), FIXMAP, MAP16)
    for pair in (<dict>value).items():
        for text in pair:
            write_text(out, text)
    return 0


cdef int write_struct(Output* out, Plan* plan, PyObject* instance, int depth) except -1:
    cdef Field* fields = fields_of(plan)
    cdef Py_ssize_t index
    if depth > DEEPEST:
        decline()
    write_size(out, plan.count + (plan.tag.size != 0), FIXARRAY, ARRAY16)
    if plan.tag.size:
        write_span(out, plan.tag)
    for index in range(plan.count):
        write(out, fields[index].plan, slot_of(instance, fields[index].offset)[0], depth)
    return 0


cdef int write_items(Output* out, Plan* item_plan, object items, int depth) except -1:
    if type(items) is not list and type(items) is not tuple:
        decline()
    cdef Py_ssize_t index, count = len(items)
    write_size(out, count, FIXARRAY, ARRAY16)
    for index in range(count):
        item = items[index]
        write(out, item_plan, <PyObject*>item, depth)
    return 0


cdef inline int write_text(Output* out, object text) except -1:
    cdef Span span
    if type(text) is not str:
        decline()
    utf8_of(<PyObject*>text, &span)
    return write_span(out, span)
