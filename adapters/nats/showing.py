"""An entry's events as each feed may see them, in their wire form.

The feeds and the sender's answer show the same events, so each is converted once.
"""

from datetime import datetime
from typing import Any

from gatebook.adapters.protocol import SHOWN_EVENTS
from gatebook.adapters.wire import form_of
from gatebook.domain.messages import Event
from gatebook.domain.quantities import TIME
from gatebook.engine.records import Entry

Shown = tuple[str, int, Any]
"""A feed, an event's index in its entry, and what that feed sees of it."""
Showing = tuple[datetime, list[Shown]]

_WRITERS = {kind: form_of(kind).writer for kind in SHOWN_EVENTS.values()}


def on_the_wire(event: Event) -> Any:
    return _WRITERS[type(event)](event)


def showing(entry: Entry) -> Showing:
    shown: list[Shown] = []
    index = 0
    for event in entry.events:
        for feed, seen in event.disclosures():
            shown.append((feed, index, _WRITERS[type(seen)](seen)))
        index += 1  # noqa: SIM113 - most entries have one event, and `enumerate` costs more.
    return TIME.datetime(entry.at), shown
