from enum import Enum
from typing import get_args

from msgspec import Struct, structs

from gatebook.adapters.client import messages
from gatebook.adapters.commands import PUBLIC_COMMANDS
from gatebook.adapters.protocol import SHOWN_EVENTS


def types_in(annotation):
    if isinstance(annotation, type) and issubclass(annotation, Struct | Enum):
        yield annotation
        for field in structs.fields(annotation) if issubclass(annotation, Struct) else ():
            yield from types_in(field.type)
    for argument in get_args(annotation):
        yield from types_in(argument)


def test_the_public_module_has_every_public_command_and_event_and_all_that_they_hold():
    public = [messages.Command, messages.Event, *PUBLIC_COMMANDS.values(), *SHOWN_EVENTS.values()]
    needed = {held for kind in public for held in types_in(kind)}
    assert {getattr(messages, name) for name in messages.__all__} == needed
