"""A command's type, as the parts that a form has for it."""

from datetime import date, time
from enum import Enum
from functools import cache
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, NamedTuple, Union, get_args, get_origin

from msgspec import NODEFAULT, Struct, structs

from gatebook.adapters.wire import form_of
from gatebook.domain.names import PROSE
from gatebook.domain.quantities import Scale, Timeline, shown_name

PartKind = Literal[
    "text", "textarea", "decimal", "whole", "date", "time", "datetime-local", "tick", "group"
]
_PLAIN: dict[object, PartKind] = {
    str: "text",
    int: "whole",
    bool: "tick",
    date: "date",
    time: "time",
}


class Part(NamedTuple):
    """One field, under its name on the wire. A group has parts of its own."""

    name: str
    kind: PartKind
    required: bool
    nullable: bool
    default: object
    many: bool
    options: tuple[str, ...]
    parts: tuple["Part", ...]


@cache
def parts_of(kind: type[Struct]) -> tuple[Part, ...]:
    return tuple(map(_part, structs.fields(kind)))


def _part(field: structs.FieldInfo) -> Part:
    inner, nullable, many = field.type, False, False
    if get_origin(inner) in (Union, UnionType):
        (inner,), nullable = (each for each in get_args(inner) if each is not NoneType), True
    if get_origin(inner) is tuple:
        inner, many = get_args(inner)[0], True
    is_class = isinstance(inner, type)
    parts = parts_of(inner) if is_class and issubclass(inner, Struct) else ()
    options = tuple(each.value for each in inner) if is_class and issubclass(inner, Enum) else ()
    has_default = field.default is not NODEFAULT and not (parts or many)
    return Part(
        shown_name(field.name),
        "group" if parts else _kind(inner),
        field.required and not nullable,
        nullable,
        form_of(field.type).to_wire(field.default) if has_default else None,
        many,
        options,
        parts,
    )


def _kind(annotation: Any) -> PartKind:
    if get_origin(annotation) is not Annotated:
        return _PLAIN.get(annotation, "text")
    base, marker = get_args(annotation)[:2]
    if isinstance(marker, Scale):
        return "decimal"
    if isinstance(marker, Timeline):
        return "datetime-local"
    return "textarea" if marker is PROSE else _kind(base)
