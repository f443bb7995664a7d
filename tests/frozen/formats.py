"""What is frozen of a log: the shape of each stored type, and each view's answer."""

from contextlib import closing
from decimal import Decimal
from enum import Enum
from pathlib import Path
from types import NoneType, UnionType
from typing import Annotated, Literal, Union, get_args, get_origin

from msgspec import Struct, json, structs

from gatebook.domain.quantities import Scale, Timeline
from gatebook.projections.catalogue import VIEWS
from gatebook.projections.database import sqlite_url
from gatebook.projections.projector import Projector
from gatebook.projections.queries import Query, Views

FROZEN = Path(__file__).with_name("format-1")
FROZEN_MARKETS = Path(__file__).with_name("markets")


def shapes_of(root):
    """Each struct's fields in order, and each enumeration's values.

    A type is listed under its tag, or else under its place in its parent, so that a class can be
    renamed or moved.
    """
    shapes = {}

    def describe(annotation, place):
        origin, arguments = get_origin(annotation), get_args(annotation)
        if origin is Annotated:
            if isinstance(arguments[1], Scale):
                return f"{arguments[1].unit} with {arguments[1].places} places"
            is_time = isinstance(arguments[1], Timeline)
            return "time" if is_time else describe(arguments[0], place)
        if origin in (Union, UnionType):
            kinds = {describe(each, place) for each in arguments if each is not NoneType}
            return " | ".join(sorted(kinds)) + (" | none" if NoneType in arguments else "")
        if origin is Literal:
            shapes[place] = {"values": list(arguments)}
            return "choice"
        if origin:
            parts = (describe(each, place) for each in arguments if each is not ...)
            return f"{'map' if origin is dict else 'array'} of {', '.join(parts)}"
        if issubclass(annotation, Enum):
            shapes[place] = {"values": [member.value for member in annotation]}
            return "choice"
        if not issubclass(annotation, Struct):
            return annotation.__name__
        tag = annotation.__struct_config__.tag
        # A command and an event may share a tag.
        name = f"{place} {tag}" if tag else place
        shapes[name] = {
            "fields": [
                _field(f, describe(f.type, f"{name}.{f.name}")) for f in structs.fields(annotation)
            ]
        }
        return "tagged" if tag else "struct"

    describe(root, "entry")
    return dict(sorted(shapes.items()))


def _field(field, kind):
    if field.required:
        return f"{field.name}: {kind}"
    default = field.default_factory() if callable(field.default_factory) else field.default
    return f"{field.name}: {kind} = {_spelt(default)}"


def _spelt(default):
    """A struct may gain fields, and its own are listed elsewhere."""
    if isinstance(default, tuple | list):
        return f"[{', '.join(map(_spelt, default))}]"
    return "struct" if isinstance(default, Struct) else json.encode(default).decode()


def breaches(frozen, present):
    """Only new types, new values, and new last fields with defaults are allowed."""
    for name, shape in frozen.items():
        now = present.get(name, {})
        if now.keys() != shape.keys():
            yield f"{name} is gone"
        elif "values" in shape:
            yield from (f"{name} lost {v}" for v in shape["values"] if v not in now["values"])
        elif now["fields"][: len(shape["fields"])] != shape["fields"]:
            yield f"{name} changed its fields"
        elif any(" = " not in field for field in now["fields"][len(shape["fields"]) :]):
            yield f"{name} gained a field with no default"


def answers_of(log, folder, names=VIEWS):
    url = sqlite_url(folder / "views.sqlite")
    with closing(Projector(url, log)) as projector:
        projector.catch_up()
    with closing(Views(url)) as views:
        pages = {name: views.query(Query(name), None) for name in names}
    return {
        name: {"columns": page.columns, "rows": [list(map(_plain, row)) for row in page.rows]}
        for name, page in pages.items()
    }


def _plain(cell):
    return f"{cell:f}" if isinstance(cell, Decimal) else cell
