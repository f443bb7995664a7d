"""The JSON Schemas in the OpenAPI document, each made from what the server reads or writes."""

from typing import Any

from msgspec import json

from gatebook.adapters.http.api import access, sheets
from gatebook.adapters.schemas import schema_of
from gatebook.projections.views import Column, View
from gatebook.replay.explain import Explanation

Schema = dict[str, Any]

_HOME = "#/components/schemas/"
_SENT = "Sent"
"""Starts the name of what is sent, which is held to more than the same value in an answer."""

_OWN_TYPES = (
    access.SignIn,
    access.Session,
    access.NewPassword,
    access.PasswordSet,
    access.ContactDetails,
    sheets.Imported,
    Explanation,
)
_CELLS: dict[str, Schema] = {
    "text": {"type": "string"},
    "integer": {"type": "integer"},
    "boolean": {"type": "boolean"},
    "date": {"type": "string", "format": "date"},
    "time": {"type": "string", "format": "date-time"},
}
_DECIMAL = {"type": "string", "format": "decimal"}

TEXT, INTEGER, BOOLEAN = _CELLS["text"], _CELLS["integer"], _CELLS["boolean"]


def reference(name: str) -> Schema:
    return {"$ref": _HOME + name}


def array(items: Schema) -> Schema:
    return {"type": "array", "items": items}


def record(**properties: Schema) -> Schema:
    return {"type": "object", "properties": properties, "required": list(properties)}


def nullable(schema: Schema) -> Schema:
    return schema | {"type": [schema["type"], "null"]}


def components() -> dict[str, Schema]:
    found = _moved(schema_of("command"), _SENT)
    for name in ("answer", "refused", "status_reply"):
        found |= _moved(schema_of(name))
    found |= _moved({"$defs": json.schema_components(_OWN_TYPES)[1]}, "Api")
    for name in command_names(found).values():
        found[name]["required"].remove("id")
    return found


def _moved(schema: Schema, prefix: str = "") -> dict[str, Schema]:
    text = json.encode(schema["$defs"]).replace(b"#/$defs/", (_HOME + prefix).encode())
    return {prefix + name: each for name, each in json.decode(text).items()}


def command_names(found: dict[str, Schema]) -> dict[str, str]:
    """The name of each command's schema, by the command's type."""
    return {
        schema["properties"]["type"]["enum"][0]: name
        for name, schema in found.items()
        if name.startswith(_SENT) and {"type", "id"} <= {*schema.get("properties", ())}
    }


def page_of(view: View) -> Schema:
    row = record(**{column.name: _cell(column) for column in view.columns})
    return record(seq=INTEGER, rows=array(row), more=BOOLEAN, next=nullable(TEXT))


def _cell(column: Column) -> Schema:
    kind = column.kind
    cell = _CELLS.get(kind.name, _DECIMAL | {"description": kind.name})
    if kind.choices:
        cell = cell | {"enum": list(kind.choices)}
    if column.owner is None and not getattr(column.value, "nullable", True):
        return cell
    return nullable(cell) | ({"enum": [*kind.choices, None]} if kind.choices else {})


def sheet_options() -> dict[str, Schema]:
    (options,) = json.schema_components([sheets.SheetOptions])[1].values()
    properties: dict[str, Schema] = options["properties"]
    return properties
