"""Stored values in the wire's names and units, and back again, with nothing gained or lost.

It works on what MessagePack holds, not on the domain's objects. So a field that a type gained after
an entry was written is absent from that entry both ways, and the entry keeps its bytes.
"""

import re
from collections.abc import Callable
from datetime import datetime
from functools import cache
from types import NoneType, UnionType
from typing import Annotated, Any, NamedTuple, Union, get_args, get_origin

from msgspec import Struct, structs

from gatebook.domain.messages import tag_of
from gatebook.domain.quantities import TIME, Scale, Timeline, shown_name
from gatebook.domain.refusals import RefusedError

_DECIMAL = re.compile(r"(-?[0-9]{1,20})(?:\.([0-9]+))?")


class Spelling(NamedTuple):
    """Either way raises `ValueError`, `TypeError`, `LookupError` or `AttributeError`."""

    write: Callable[[Any], Any]
    read: Callable[[Any], Any]


_AS_IT_IS = Spelling(lambda value: value, lambda value: value)


@cache
def spelling_of(annotation: Any) -> Spelling:
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        if isinstance(arguments[1], Scale):
            return _scaled(arguments[1])
        is_time = isinstance(arguments[1], Timeline)
        return Spelling(_write_time, _read_time) if is_time else spelling_of(arguments[0])
    if origin in (Union, UnionType):
        return _either(arguments)
    if origin is list or (origin is tuple and arguments[-1] is ...):
        write, read = spelling_of(arguments[0])
        return Spelling(lambda all_: list(map(write, all_)), lambda all_: list(map(read, all_)))
    if isinstance(annotation, type) and issubclass(annotation, Struct):
        fields = {shown_name(field.name): field.type for field in structs.fields(annotation)}
        return named(fields, annotation.__struct_config__.tag)
    return Spelling(bytes.hex, bytes.fromhex) if annotation is bytes else _AS_IT_IS


def named(fields: dict[str, Any], tag: object = None) -> Spelling:
    """An array of these fields, or of the first few, as an object."""
    parts = [(name, spelling_of(annotation)) for name, annotation in fields.items()]
    if tag is not None:
        parts.insert(0, ("type", _AS_IT_IS))

    def write(values: list[Any]) -> dict[str, Any]:
        if len(values) > len(parts):
            raise ValueError("it has fields that this version lacks")
        return {name: part.write(value) for (name, part), value in zip(parts, values, strict=False)}

    def read(given: dict[str, Any]) -> list[Any]:
        if unknown := given.keys() - fields.keys() - {"type"}:
            raise ValueError(f"there is no field {min(unknown)[:80]!r}")
        return [part.read(given[name]) for name, part in parts[: len(given)]]

    return Spelling(write, read)


def _either(members: tuple[Any, ...]) -> Spelling:
    kinds = [member for member in members if member is not NoneType]
    if len(kinds) == 1:
        write, read = spelling_of(kinds[0])
    else:
        by_tag = {tag_of(kind): spelling_of(kind) for kind in kinds}
        write, read = Spelling(
            lambda values: by_tag[values[0]].write(values),
            lambda given: by_tag[given["type"]].read(given),
        )
    return Spelling(
        lambda value: None if value is None else write(value),
        lambda value: None if value is None else read(value),
    )


def _scaled(scale: Scale) -> Spelling:
    def read(text: str) -> int:
        """The limits on what users may send do not hold for totals."""
        match = _DECIMAL.fullmatch(text)
        if not match or len(match[2] or "") > scale.places:
            raise ValueError(f"{text[:40]!r} is no decimal with up to {scale.places} places")
        return int(match[1] + (match[2] or "").ljust(scale.places, "0"))

    return Spelling(scale.text, read)


def _write_time(instant: int) -> str | int:
    """One that is outside the calendar stays a count of microseconds."""
    try:
        TIME.parse(TIME.datetime(instant))
    except (OverflowError, RefusedError):
        return instant
    return TIME.text(instant)


def _read_time(given: str | int) -> int:
    try:
        return given if isinstance(given, int) else TIME.parse(datetime.fromisoformat(given))
    except RefusedError as error:
        raise ValueError(str(error)) from None
