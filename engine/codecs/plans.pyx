"""How each type is laid out, derived from its declaration. The compiled codecs follow these plans.

A struct's fields are planned when a codec first meets it, so a short run pays only for the types
that it uses. Plans last as long as the process, as the types do.
"""

import re
from datetime import date, time
from enum import StrEnum
from types import MemberDescriptorType, NoneType, UnionType
from typing import Annotated, Union, get_args, get_origin

from msgspec import NODEFAULT, Struct, structs

from gatebook.domain.messages import Audience, Event
from gatebook.domain.names import Shape
from gatebook.domain.quantities import TIME, Scale, shown_name

from cpython.mem cimport PyMem_Calloc
from cpython.ref cimport Py_INCREF


cdef extern from "structmember.h":
    ctypedef struct PyMemberDef:
        int type
        Py_ssize_t offset

    ctypedef struct PyMemberDescrObject:
        PyMemberDef* d_member

    int T_OBJECT_EX


class DeclinedError(ValueError):
    """A codec has met something that it leaves to msgspec."""


cdef int decline() except -1:
    raise DeclinedError


# A decimal with no more digits than this fits in 64 bits.
cdef int MOST_DIGITS = 18

# The wire's reader knows a label without running its pattern. The patterns are spelled out here, so
# that one which is changed is run again.
_LABEL = r"(?! )[^\x00-\x1f\x7f-\x9f]{1,64}(?<! )"
_MATCHING_EVERY_LABEL = (re.compile(_LABEL), re.compile(f"({_LABEL})?"))
# Tags, keys and members are copied into JSON as they are, so they must need no escape.
_is_plain = re.compile(r"[ !#-\[\]-~]+").fullmatch

_SIMPLE = {int: INTEGER, str: TEXT, bool: BOOLEAN, date: DATE, time: TIME_OF_DAY}

cdef dict _addresses = {}


cdef Plan* plan_of(object annotation) except NULL:
    cdef Plan* plan
    if annotation not in _addresses:
        plan = <Plan*>_allocate(1, sizeof(Plan))
        plan.kind = _derive(plan, annotation)
        _addresses.setdefault(annotation, <uintptr_t>plan)
    return <Plan*><uintptr_t>_addresses[annotation]


cdef Kind _derive(Plan* plan, object annotation) except *:
    if isinstance(annotation, type) and issubclass(annotation, Struct):
        return _struct(plan, annotation)
    if isinstance(annotation, type) and issubclass(annotation, StrEnum):
        return _enum(plan, list(annotation))
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is Annotated and len(arguments) == 2:
        return _marked(plan, arguments[0], arguments[1])
    if origin is Union or origin is UnionType:
        if len(arguments) == 2 and NoneType in arguments:
            plan.item = plan_of(arguments[arguments[0] is NoneType])
            return OPTIONAL
        return _union(plan, arguments)
    if origin is list or (origin is tuple and arguments[1:] == (...,)):
        plan.item = plan_of(arguments[0])
        return LIST if origin is list else TUPLE
    if origin is dict and arguments == (str, str):
        return TEXT_MAP
    return _SIMPLE.get(annotation, UNSUPPORTED)


cdef Kind _marked(Plan* plan, object base, object marker) except *:
    if base is int and marker is TIME:
        return INSTANT
    if base is int and type(marker) is Scale:
        plan.places, plan.shown_places = marker.places, marker.shown_places
        plan.whole_digits = marker.whole_digits
        if 0 <= plan.shown_places <= plan.places and 0 < plan.places < MOST_DIGITS:
            if 0 < plan.whole_digits <= MOST_DIGITS - plan.places:
                return DECIMAL
    if base is str and type(marker) is Shape:
        plan.pattern = _kept(marker.pattern)
        plan.takes_labels = marker.pattern in _MATCHING_EVERY_LABEL
        plan.takes_empty = marker.pattern.fullmatch("") is not None
        return TEXT
    return UNSUPPORTED


cdef Kind _enum(Plan* plan, list members) except *:
    cdef Py_ssize_t index
    if not all([_is_plain(member.value) for member in members]):
        return UNSUPPORTED
    plan.count = len(members)
    plan.members = <Member*>_allocate(plan.count, sizeof(Member))
    for index, member in enumerate(members):
        plan.members[index].text = _span(member.value)
        plan.members[index].value = _kept(member)
    return ENUM


cdef Kind _struct(Plan* plan, object kind) except *:
    """The codecs fill an instance's slots themselves, so its type must run no code of its own."""
    config = kind.__struct_config__
    if not config.array_like or config.omit_defaults or hasattr(kind, "__post_init__"):
        return UNSUPPORTED
    if config.tag is not None:
        if not isinstance(config.tag, str) or not _is_plain(config.tag):
            return UNSUPPORTED
        plan.tag = _span(config.tag)
    plan.type = <PyTypeObject*>_kept(kind)
    plan.count = len(kind.__struct_fields__)
    return STRUCT


cdef Kind _union(Plan* plan, tuple members) except *:
    """A struct that is unsupported is left out of the tables, so only it is declined."""
    cdef Plan* each
    if not all([isinstance(member, type) and issubclass(member, Struct) for member in members]):
        return UNSUPPORTED
    plan.count = 1
    while plan.count < 4 * len(members):
        plan.count *= 2
    plan.by_tag = <Plan**>_allocate(plan.count, sizeof(Plan*))
    plan.by_type = <Plan**>_allocate(plan.count, sizeof(Plan*))
    for member in members:
        each = plan_of(member)
        if each.kind == STRUCT and each.tag.size:
            place_of_tag(plan, each.tag)[0] = each
            place_of_type(plan, each.type)[0] = each
    return UNION


cdef Field* plan_fields(Plan* plan) except NULL:
    cdef Field* field
    kind = <object>plan.type
    declared = structs.fields(kind)
    if len(declared) != plan.count:
        decline()
    cdef Field* fields = <Field*>_allocate(plan.count, sizeof(Field))
    for index, each in enumerate(declared):
        field = &fields[<Py_ssize_t>index]
        key = shown_name(each.name)
        field.plan = plan_of(each.type if _is_plain(key) else object)
        field.offset = _offset(kind, each.name)
        field.default = NULL if each.default is NODEFAULT else _kept(each.default)
        field.key = _span(f',"{key}":')
    if _is_told_to_its_owner_alone(kind):
        plan.owner_offset = _offset(kind, "organisation")
    # Another thread may be following this plan, so the fields are given last, and whole.
    plan.fields = fields
    return fields


cdef bint _is_told_to_its_owner_alone(object kind) except -1:
    return (
        issubclass(kind, Event)
        and kind.disclosures is Event.disclosures
        and kind.audience is Audience.OWNER
        and "organisation" in kind.__struct_fields__
    )


cdef Py_ssize_t _offset(object kind, str name) except -1:
    """Where an instance keeps this field, by the account of the field's own descriptor."""
    descriptor = getattr(kind, name)
    if type(descriptor) is not MemberDescriptorType:
        decline()
    cdef PyMemberDef* member = (<PyMemberDescrObject*><PyObject*>descriptor).d_member
    if member.type != T_OBJECT_EX or not issubclass(kind, descriptor.__objclass__):
        decline()
    return member.offset


cdef void* _allocate(Py_ssize_t count, size_t size) except NULL:
    cdef void* memory = PyMem_Calloc(count, size)
    if memory == NULL:
        raise MemoryError
    return memory


cdef PyObject* _kept(object value) noexcept:
    Py_INCREF(value)
    return <PyObject*>value


cdef Span _span(str text) except *:
    cdef bytes encoded = text.encode()
    _kept(encoded)
    return Span(<const unsigned char*>encoded, len(encoded))
