"""Commands as users send them: the table of those that they may send, and how each is read."""

from datetime import datetime
from decimal import Decimal
from functools import reduce
from operator import or_
from typing import Any

import msgspec
from msgspec import structs

from gatebook.adapters.wire import form_of, struct_form
from gatebook.domain.messages import Command, Role
from gatebook.domain.names import LABEL, OptionalLabel
from gatebook.domain.quantities import TIME
from gatebook.domain.refusals import Ground
from gatebook.domain.venue import COMMANDS

MALFORMED = Ground("malformed", "The message cannot be read: {problem}.")
UNKNOWN_COMMAND = Ground("unknown_command", "There is no command of the type {type}.")

PUBLIC_COMMANDS = {
    tag: kind for tag, kind in COMMANDS.items() if set(kind.roles) - {Role.SYSTEM, Role.WORKER}
}

_ID_FIELD = ("id", form_of(OptionalLabel, True).type, "")
_FORMS = {kind: struct_form(kind, True, _ID_FIELD) for kind in PUBLIC_COMMANDS.values()}
READERS = {form.type: form.reader for form in _FORMS.values()}

WireCommand: Any = reduce(or_, READERS)
"""Any command with its `id`, as a type that msgspec can decode."""


def from_wire(sent: Any) -> Command:
    command: Command = READERS[type(sent)](sent)
    return command


def to_wire(command: Command, command_id: str) -> Any:
    form = _FORMS.get(type(command))
    if form is None:
        raise UNKNOWN_COMMAND(type=repr(type(command).__name__))
    return structs.replace(form.to_wire(command), id=command_id)


def read_command(fields: object, from_text: bool = False) -> tuple[str, Command]:
    """The id, which may be empty, and the command, from decoded JSON or MessagePack.

    With `from_text`, whole numbers and truth values may be text, as a form gives them.
    """
    if not isinstance(fields, dict):
        raise MALFORMED(problem="a command must be an object")
    tag = fields.get("type")
    if not isinstance(tag, str) or tag not in PUBLIC_COMMANDS:
        raise UNKNOWN_COMMAND(type=repr(tag)[:80])
    try:
        sent = msgspec.convert(fields, _FORMS[PUBLIC_COMMANDS[tag]].type, strict=not from_text)
    except msgspec.ValidationError as error:
        raise MALFORMED(problem=str(error)[:300]) from None
    return sent.id and LABEL.parse(sent.id), from_wire(sent)


_json = msgspec.json.Decoder(float_hook=Decimal)


def read_json(text: bytes | str) -> Any:
    """Numbers with a fraction come back as decimals, so that none is ever rounded."""
    try:
        return _json.decode(text)
    except (msgspec.DecodeError, RecursionError, UnicodeError, ArithmeticError) as error:
        raise MALFORMED(problem=str(error)[:300]) from None


def read_time(text: object) -> int:
    """An ISO 8601 time with an offset."""
    try:
        return TIME.parse(datetime.fromisoformat(str(text)))
    except ValueError:
        raise MALFORMED(problem=f"{str(text)[:80]!r} is not an ISO 8601 time") from None
