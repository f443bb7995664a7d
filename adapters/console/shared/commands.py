"""The one action behind every form that `commands.html` lays out."""

import re
from collections.abc import Sequence

from gatebook.adapters.commands import PUBLIC_COMMANDS, UNKNOWN_COMMAND
from gatebook.adapters.console import words
from gatebook.adapters.console.command_forms import MOST_ROWS, row_numbers
from gatebook.adapters.console.command_types import Part, parts_of
from gatebook.adapters.console.pages import Done, Pages
from gatebook.adapters.console.visit import Visit
from gatebook.domain.messages import PEOPLE, tag_of
from gatebook.domain.refusals import Ground
from gatebook.domain.stages import check_count

pages = Pages()

NOT_FILLED_IN = Ground("not_filled_in", "{field} must be filled in.")


@pages.action("/send", PEOPLE)
def send(visit: Visit) -> Done:
    """The engine's one table of permissions says who may send what."""
    tag = visit.field("_type")
    if tag not in PUBLIC_COMMANDS:
        raise UNKNOWN_COMMAND(type=repr(tag[:80]))
    answer = visit.send(tag, **_fields(visit, parts_of(PUBLIC_COMMANDS[tag]), ""))
    happened = tag_of(type(answer.events[0])) if answer.events else "done"
    said = visit.field("_done")[:200] or f"{words.plain(happened)}."
    return Done(f"{said} It is entry {answer.seq} of the log.")


def _fields(visit: Visit, parts: Sequence[Part], prefix: str) -> dict[str, object]:
    """What is left blank takes its default."""
    fields = {}
    for part in parts:
        name = prefix + part.name
        value = _value(visit, part, name)
        if value is not None:
            fields[part.name] = value
        elif part.required and (part.many or part.kind == "tick"):
            fields[part.name] = [] if part.many else False
        elif part.required:
            steps = (f"row {int(s) + 1}" if s.isdigit() else s for s in name.split("."))
            raise NOT_FILLED_IN(field=", ".join(map(words.field_label, steps)))
    return fields


def _value(visit: Visit, part: Part, name: str) -> object:
    if part.parts and part.many:
        numbers = row_numbers(visit.form, name)
        check_count("rows", len(numbers), MOST_ROWS)
        rows = (f"{name}.{number}." for number in numbers)
        used = [row for row in rows if _is_used(visit, part, row)]
        return [_fields(visit, part.parts, row) for row in used] or None
    if part.parts:
        posted = any(each.startswith(f"{name}.") for each in visit.form)
        wanted = _is_used(visit, part, f"{name}.") if part.nullable else posted or part.required
        return _fields(visit, part.parts, f"{name}.") if wanted else None
    texts = [each.strip().replace("\r\n", "\n") for each in visit.form.get(name, ())]
    if part.many:
        between = r"[;,\s]" if part.kind == "whole" else r"[;\n]"
        texts = [each.strip() for text in texts for each in re.split(between, text)]
    values = [_on_the_wire(visit, part, each) for each in texts if each]
    # A hidden "false" follows each tick box, so the first value counts.
    return (values if part.many else values[0]) if values else None


def _is_used(visit: Visit, part: Part, prefix: str) -> bool:
    """A tick box always says something, so it does not count."""
    return any(
        _is_used(visit, each, f"{prefix}{each.name}.")
        if each.parts and not each.many
        else each.kind != "tick" and _value(visit, each, prefix + each.name) is not None
        for each in part.parts
    )


def _on_the_wire(visit: Visit, part: Part, text: str) -> str:
    if part.kind == "datetime-local":
        return visit.local.of(visit.local.parse(text)).isoformat()
    return f"{text}:00" if part.kind == "time" and len(text) == len("12:00") else text
