"""How the domain's types are written for people and programs: MW, currency and ISO 8601.

Each wire type is derived from its domain type, so there is one definition of every message. A field
loses its integer unit as it crosses: `price_cents` is `price`, `up_to_kw` is `up_to_mw`, and
`volume_kw` is `mw`.
"""

from collections.abc import Callable
from datetime import date, datetime
from decimal import Decimal
from functools import cache, lru_cache, partial, reduce
from inspect import cleandoc
from operator import or_
from types import NoneType, UnionType
from typing import Annotated, Any, NamedTuple, Union, get_args, get_origin

import msgspec
from msgspec import Meta, Struct, structs

from gatebook.domain.names import Shape
from gatebook.domain.quantities import (
    FIRST_YEAR,
    LAST_YEAR,
    OUT_OF_RANGE,
    TIME,
    Scale,
    Timeline,
    shown_name,
)
from gatebook.domain.refusals import Refusal, RefusedError

Convert = Callable[[Any], Any]

LARGEST_INTEGER = 2**53 - 1


class Form(NamedTuple):
    """A wire type, and the conversions from it and to it. None stands for no conversion."""

    type: Any
    read: Convert | None = None
    write: Convert | None = None

    @property
    def reader(self) -> Convert:
        return self.read or self.to_domain

    @property
    def writer(self) -> Convert:
        return self.write or self.to_wire

    def to_domain(self, value: Any) -> Any:
        return self.read(value) if self.read else value

    def to_wire(self, value: Any) -> Any:
        return self.write(value) if self.write else value


def plain(value: Struct) -> dict[str, Any]:
    """A command, event or other value as JSON would show it."""
    builtins: dict[str, Any] = msgspec.to_builtins(form_of(type(value)).to_wire(value))
    return builtins


def form_of(annotation: Any, strict: bool = False) -> Form:
    """A strict form is for what users send: it refuses unknown fields and checks every text."""
    return _derive(annotation, strict)


@cache
def _derive(annotation: Any, strict: bool) -> Form:
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        return _marked(arguments[0], arguments[1], strict)
    if origin in (Union, UnionType):
        return _union(arguments, strict)
    if origin in (tuple, list):
        item = form_of(arguments[0], strict)
        return Form(tuple[item.type, ...], _each(item.read), _each(item.write))  # type: ignore[name-defined]
    if isinstance(annotation, type) and issubclass(annotation, Struct):
        return struct_form(annotation, strict)
    if annotation is int and strict:
        return Form(Annotated[int, Meta(ge=-LARGEST_INTEGER, le=LARGEST_INTEGER)])
    return Form(date, _checked_date) if annotation is date and strict else Form(annotation)


def struct_form(kind: type[Struct], strict: bool, *extra_fields: tuple[str, Any, Any]) -> Form:
    """Extra fields come last on the wire. Reading drops them, and writing leaves them unset."""
    fields = structs.fields(kind)
    forms = [form_of(field.type, strict) for field in fields]
    names = [shown_name(field.name) for field in fields]
    declared: list[Any] = [
        (name, form.type) if field.required else (name, form.type, form.to_wire(field.default))
        for field, name, form in zip(fields, names, forms, strict=True)
    ]
    wire_kind = msgspec.defstruct(
        kind.__name__,
        [*declared, *extra_fields],
        namespace={"__doc__": cleandoc(kind.__doc__ or "")},
        tag=kind.__struct_config__.tag,
        forbid_unknown_fields=strict,
        frozen=True,
        gc=False,
    )
    read_all = _converter(kind, names, [form.read for form in forms])
    write = _converter(wire_kind, [field.name for field in fields], [form.write for form in forms])

    def read(value: Struct) -> Struct:
        try:
            converted: Struct = read_all(value)
        except RefusedError:
            for name, form in zip(names, forms, strict=True):
                _read_field(name, form, getattr(value, name))
            raise
        return converted

    return Form(wire_kind, read, write)


def _converter(target: type, fields: list[str], conversions: list[Convert | None]) -> Convert:
    """Builds `target` from a struct's fields, as `lambda it: target(it.a, convert1(it.b))` would.

    The function is written out, as a dataclass's methods are, since a loop takes three times as
    long. Only our own field names go into its text.
    """
    names = {f"convert{index}": each for index, each in enumerate(conversions)}
    arguments = (
        f"{name}(it.{field})" if names[name] else f"it.{field}"
        for name, field in zip(names, fields, strict=True)
    )
    function: Convert = eval(
        f"lambda it: target({', '.join(arguments)})", {"target": target, **names}
    )
    return function


def _read_field(name: str, form: Form, value: Any) -> None:
    try:
        form.to_domain(value)
    except RefusedError as error:
        raise _within(name, error) from None


def _marked(base: type, marker: object, strict: bool) -> Form:
    if isinstance(marker, Scale):
        described = Meta(
            description=f"A decimal in {marker.unit}, with up to {marker.places} places."
        )
        parse = _remembering(marker.parse)
        return Form(
            Annotated[Decimal, described],
            partial(_parse_decimal, parse, marker),
            _remembering(marker.text),
        )
    if isinstance(marker, Timeline):
        return Form(Annotated[datetime, Meta(tz=True)], TIME.parse, TIME.datetime)
    if isinstance(marker, Shape) and strict:
        pattern = Meta(extra_json_schema={"pattern": f"^{marker.pattern.pattern}$"})
        return Form(Annotated[str, pattern], marker.parse)
    return Form(base)


def _remembering(convert: Convert) -> Convert:
    """Prices and volumes recur, and looking one up is quicker than converting it."""
    return lru_cache(8192)(convert)


def _parse_decimal(remembered: Convert, scale: Scale, number: Decimal) -> Any:
    # A decimal is slower to hash than to write out. A long one is not worth the memory.
    text = str(number)
    return remembered(text) if len(text) < 20 else scale.parse(number)


def _union(members: tuple[Any, ...], strict: bool) -> Form:
    """An optional value, or one of several tagged structs."""
    forms = {member: form_of(member, strict) for member in members if member is not NoneType}
    if len(forms) == 1:
        (only,) = forms.values()
        return Form(only.type | None, _optional(only.read), _optional(only.write))
    readers = {form.type: form.reader for form in forms.values()}
    writers = {member: form.writer for member, form in forms.items()}
    return Form(
        reduce(or_, readers),
        lambda value: readers[type(value)](value),
        lambda value: writers[type(value)](value),
    )


def _optional(convert: Convert | None) -> Convert | None:
    return convert and (lambda value: None if value is None else convert(value))


def _each(convert: Convert | None) -> Convert | None:
    return convert and (lambda values: tuple(map(convert, values)))


def _checked_date(day: date) -> date:
    if not FIRST_YEAR < day.year < LAST_YEAR:
        raise OUT_OF_RANGE(value=day, lowest=FIRST_YEAR + 1, highest=LAST_YEAR - 1)
    return day


def _within(field: str, error: RefusedError) -> RefusedError:
    """The same refusal, with the field that it is about named in front."""
    refusal = error.refusal
    inner = refusal.values.get("field")
    path = f"{field}.{inner}" if inner else field
    message = f"{field}.{refusal.message}" if inner else f"{field}: {refusal.message}"
    return RefusedError(Refusal(refusal.code, message, refusal.values | {"field": path}))
