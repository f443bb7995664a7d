"""Prints adapters/client/messages.py: every type that a command or an event is made of."""

from collections.abc import Iterator
from enum import Enum
from typing import get_args

from msgspec import Struct, structs

from gatebook.adapters.commands import PUBLIC_COMMANDS
from gatebook.adapters.protocol import SHOWN_EVENTS
from gatebook.domain.messages import Command, Event

HEADING = "Every command, event and value, under names that stay when the modules behind them move."


def types_in(annotation: object) -> Iterator[type]:
    if isinstance(annotation, type) and issubclass(annotation, (Struct, Enum)):
        yield annotation
        for field in structs.fields(annotation) if issubclass(annotation, Struct) else ():
            yield from types_in(field.type)
    for argument in get_args(annotation):
        yield from types_in(argument)


def main() -> None:
    roots = [Command, Event, *PUBLIC_COMMANDS.values(), *SHOWN_EVENTS.values()]
    found = {kind for root in roots for kind in types_in(root)}
    names = sorted(kind.__name__ for kind in found)
    assert len(set(names)) == len(names), "Two public types share a name."
    print(f'"""{HEADING}"""\n')
    for kind in found:
        print(f"from {kind.__module__} import {kind.__name__}")
    print(f"\n__all__ = {names!r}")


if __name__ == "__main__":
    main()
