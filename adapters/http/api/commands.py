"""Commands. The engine reads and judges each, so its answers are those that NATS gives."""

from secrets import token_urlsafe
from typing import Any

from anyio import to_thread
from litestar import post
from msgspec import Raw, Struct, json

from gatebook.adapters.commands import MALFORMED, PUBLIC_COMMANDS, UNKNOWN_COMMAND
from gatebook.adapters.encodings import JSON
from gatebook.adapters.http.api.requests import (
    ApiRequest,
    Reply,
    backend_of,
    caller,
    is_set,
    parameters,
    reply,
)
from gatebook.adapters.http.statuses import status_of, too_large
from gatebook.adapters.nats.batches import TOO_MANY_COMMANDS
from gatebook.adapters.protocol import MOST_BYTES, MOST_COMMANDS
from gatebook.domain.names import LABEL
from gatebook.domain.parties import User
from gatebook.domain.refusals import Refusal, RefusedError

KEY_HEADER = "Idempotency-Key"

Fields = dict[str, Raw]
"""Each value stays as it was written, so that no number is rounded on its way."""


class _Outcome(Struct):
    seq: int | None = None
    refusal: dict[str, Any] | None = None


@post("/commands/{kind:str}")
async def send_one(request: ApiRequest) -> Reply:
    user, kind = await caller(request), request.path_params["kind"]
    if kind not in PUBLIC_COMMANDS:
        raise UNKNOWN_COMMAND(type=repr(kind[:80]))
    fields: Fields = JSON.decode_wire(await request.body() or b"{}", Fields)
    _agree(fields, "type", kind, "the path")
    if key := _key(request):
        _agree(fields, "id", key, KEY_HEADER)
    fields.setdefault("id", Raw(json.encode(token_urlsafe(12))))
    (answer,) = await _send(request, user, [fields])
    refusal = json.decode(answer, type=_Outcome).refusal
    return reply(bytes(answer), status_of(Refusal(**refusal)) if refusal else 200)


@post("/commands")
async def send_batch(request: ApiRequest) -> Reply:
    user = await caller(request)
    parts = JSON.decode_wire(await request.body(), list[Raw])
    if len(parts) > MOST_COMMANDS:
        raise TOO_MANY_COMMANDS(limit=MOST_COMMANDS)
    key = _key(request) or token_urlsafe(12)
    named = [_with_id(part, f"{key}-{number}") for number, part in enumerate(parts, 1)]
    return reply(await _send(request, user, named))


def _key(request: ApiRequest) -> str:
    key = request.headers.get(KEY_HEADER)
    return "" if key is None else LABEL.parse(key)


def _agree(fields: Fields, name: str, value: str, source: str) -> None:
    given = fields.setdefault(name, Raw(json.encode(value)))
    if JSON.decode_wire(given, object) != value:
        raise MALFORMED(problem=f"the `{name}` in the body is not the one in {source}")


def _with_id(part: Raw, command_id: str) -> object:
    try:
        return {"id": command_id} | JSON.decode_wire(part, Fields)
    except RefusedError:
        # The engine answers it in its place, and goes on to the others.
        return part


async def _send(request: ApiRequest, user: User, commands: list[object]) -> list[Raw]:
    backend, body = backend_of(request), json.encode(commands)
    call = "check" if is_set(parameters(request, ["check"]), "check") else "commands"
    if len(body) > MOST_BYTES:
        raise too_large()
    line = backend.line.speaking_for(user.id).refusing_when_limited()
    answers = await line.request(call, body, JSON)
    if b'"user_removed"' in answers:
        # Tokens are checked against the views, and a removed user's must fail from this reply on.
        seq = max(each.seq or 0 for each in json.decode(answers, type=list[_Outcome]))
        await to_thread.run_sync(backend.wait_for_views, seq)
    return json.decode(answers, type=list[Raw])


HANDLERS = [send_one, send_batch]
