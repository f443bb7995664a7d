"""JSON Schemas of the protocol, generated from the types that the engine reads and writes."""

from typing import Any

from msgspec import json

from gatebook.adapters.commands import WireCommand
from gatebook.adapters.protocol import CALLS, Answer, DepthUpdate, FeedPage, Refused, ShownEvent
from gatebook.adapters.wire import form_of
from gatebook.domain.names import Label

DIALECT = "https://json-schema.org/draft/2020-12/schema"

_TYPES: dict[str, Any] = {
    "command": WireCommand,
    "answer": form_of(Answer).type,
    "refused": form_of(Refused).type,
    "event": form_of(ShownEvent).type,
    "feed_page": form_of(FeedPage).type,
    "depth_update": form_of(DepthUpdate).type,
    **{f"{call}_request": form_of(request, True).type for call, (request, _) in CALLS.items()},
    **{f"{call}_reply": form_of(reply).type for call, (_, reply) in CALLS.items()},
}

SCHEMA_NAMES = list(_TYPES)


def schema_of(name: str) -> dict[str, Any]:
    schema = json.schema(_TYPES[name])
    if name == "command" or name.endswith("_request"):
        _admit_numbers(schema)
    if name == "command":
        _require_ids(schema)
    return {"$schema": DIALECT, **schema}


def _admit_numbers(part: object) -> None:
    """msgspec reads a decimal from a number too, but describes only the string."""
    if isinstance(part, dict):
        if part.get("format") == "decimal":
            part["type"] = ["string", "number"]
        part = list(part.values())
    for inner in part if isinstance(part, list) else ():
        _admit_numbers(inner)


def _require_ids(schema: dict[str, Any]) -> None:
    """A line of a file may leave its id out, but a message may not."""
    for member in schema["anyOf"]:
        command = schema["$defs"][member["$ref"].rpartition("/")[2]]
        command["properties"]["id"] = json.schema(form_of(Label, True).type)
        command["required"].append("id")
