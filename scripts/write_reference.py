"""Writes docs/reference.md, and that of each market, from the tables in the code."""

import pkgutil
import sys
from datetime import date, time
from enum import Enum
from importlib import import_module
from inspect import cleandoc
from pathlib import Path
from types import NoneType
from typing import Annotated, get_args, get_origin

from msgspec import Struct, json, structs

from gatebook import adapters
from gatebook.adapters.commands import PUBLIC_COMMANDS
from gatebook.adapters.protocol import SHOWN_EVENTS, EventOmitted
from gatebook.adapters.wire import form_of
from gatebook.domain import names
from gatebook.domain.messages import Audience, Event
from gatebook.domain.quantities import Scale, Timeline, shown_name
from gatebook.domain.refusals import Ground
from gatebook.domain.venue import MARKETS

DOCS = Path(__file__).resolve().parents[1] / "docs"
OPENING = """\
# Reference

The commands and events that all markets share, and every refusal, as the [protocol](protocol.md)
writes them. `make docs` generates this page from the code. Each market's own are on its page:
"""
MARKET_OPENING = """\
# {title}: reference

The [market's](README.md) commands and events, as the [protocol](../protocol.md) writes them. The
[shared reference](../reference.md) has the types of text and every refusal. `make docs` generates
this page from the code.
"""
AUDIENCES = {
    Audience.EVERYONE: "everyone",
    Audience.OWNER: "its organisation, the operator, the auditor and the regulator",
    Audience.NOBODY: "no feed",
}
PLAIN = {int: "integer", str: "text", bool: "boolean", date: "date", time: "clock time"}
SHAPES = {names.SLUG: "id", names.LABEL: "label", names.PROSE: "prose", names.PUBLIC_KEY: "key"}

values: dict[str, type[Struct]] = {}


def type_text(annotation):
    """Also notes each value type that it meets, for the section on values."""
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        marker = arguments[1]
        if isinstance(marker, Scale):
            return marker.unit
        if isinstance(marker, Timeline):
            return "time"
        return "label or empty" if marker is names.OPTIONAL_LABEL else SHAPES.get(marker, "text")
    if origin in (tuple, list):
        return f"list of {type_text(arguments[0])}"
    if arguments:
        return " or ".join("null" if each is NoneType else type_text(each) for each in arguments)
    if issubclass(annotation, Enum):
        return ", ".join(f"`{member.value}`" for member in annotation)
    if issubclass(annotation, Struct):
        values[annotation.__name__] = annotation
        return f"[{annotation.__name__}](#{annotation.__name__.lower()})"
    return PLAIN.get(annotation, annotation.__name__)


def default_text(field):
    if field.required:
        return ""
    text = json.encode(form_of(field.type).to_wire(field.default)).decode()
    return f"`{text}`" if len(text) < 40 else "see `gatebook schema`"


def section(title, kind, *notes):
    lines = [f"### {title}", "", cleandoc(kind.__doc__ or ""), "", *notes, ""]
    if fields := structs.fields(kind):
        lines += ["| Field | Type | Default |", "|---|---|---|"]
        lines += (
            f"| `{shown_name(field.name)}` | {type_text(field.type)} | {default_text(field)} |"
            for field in fields
        )
    return "\n".join(lines).replace("\n\n\n", "\n\n").rstrip() + "\n"


def audience_of(kind):
    if kind is EventOmitted:
        return "whoever would have had the event"
    if kind.disclosures is not Event.disclosures:
        return "the organisations that it names, the operator, the auditor and the regulator"
    return AUDIENCES[kind.audience]


def market_of(tag):
    prefix = tag.partition(".")[0]
    return prefix if prefix in MARKETS else None


def messages(market):
    """A page holds every value that its own messages use."""
    values.clear()
    yield "## Commands\n\nEach also has `type` and `id`. A field with a default is optional.\n"
    for tag, kind in sorted(PUBLIC_COMMANDS.items()):
        if market_of(tag) == market:
            yield section(f"`{tag}`", kind, f"Roles: {', '.join(kind.roles)}.")
    yield "## Events\n"
    for tag, kind in sorted(SHOWN_EVENTS.items()):
        if market_of(tag) == market:
            yield section(f"`{tag}`", kind, f"Audience: {audience_of(kind)}.")
    yield "## Values\n"
    written = {}
    while waiting := values.keys() - written.keys():
        written |= {name: section(name, values[name]) for name in waiting}
    yield from (written[name] for name in sorted(written))


def shared_page():
    yield OPENING
    yield from (f"- [{market.title}]({name}/reference.md)" for name, market in MARKETS.items())
    yield "\n## Text\n\n| Type | Holds |\n|---|---|"
    yield from (f"| {name} | {shape.description} |" for shape, name in SHAPES.items())
    yield ""
    yield from messages(None)
    yield "## Refusals\n\nThe words in braces are the keys of a refusal's `values`.\n"
    yield "| Code | Sentence |\n|---|---|"
    yield from (f"| `{code}` | {each.sentence} |" for code, each in sorted(Ground.declared.items()))


def write(path, lines):
    path.parent.mkdir(exist_ok=True)
    path.write_text("\n".join(lines).rstrip() + "\n", encoding="utf-8")


def main(folder):
    # A ground for refusal is declared when its module is imported.
    for module in pkgutil.walk_packages(adapters.__path__, "gatebook.adapters."):
        if not module.name.endswith("__main__"):
            import_module(module.name)
    write(folder / "reference.md", shared_page())
    for name, market in MARKETS.items():
        opening = MARKET_OPENING.format(title=market.title)
        write(folder / name / "reference.md", [opening, *messages(name)])


if __name__ == "__main__":
    main(Path(sys.argv[1]) if sys.argv[1:] else DOCS)
