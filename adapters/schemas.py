"""JSON Schemas of the protocol, generated from the types that the engine reads and writes."""

from typing import Any

from msgspec import json

from gatebook.adapters.commands import WireCommand
from gatebook.adapters.protocol import CALLS, Answer, DepthUpdate, FeedPage, Refused, ShownEvent
from gatebook.adapters.wire import form_of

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
    return {"$schema": DIALECT, **json.schema(_TYPES[name])}
