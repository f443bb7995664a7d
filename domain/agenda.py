"""Gates, expiries and deadlines: commands that the system sends to itself when they fall due."""

from msgspec import Struct, msgpack
from sortedcontainers import SortedList

from gatebook.domain.messages import Command
from gatebook.domain.quantities import NEVER


class Agenda(Struct, dict=True):
    """Commands due at one instant keep the order in which they were scheduled.

    A command is held as its encoding, so the agenda need not know the markets' types.
    """

    places: dict[bytes, tuple[int, int]] = {}
    scheduled: int = 0
    chores: dict[bytes, None] = {}
    """Those that may be done before they fall due, oldest first."""

    def __post_init__(self) -> None:
        self._queue = SortedList((*place, key) for key, place in self.places.items())
        self._look_ahead()

    def schedule(self, at: int, command: Command) -> None:
        """Puts the command on the agenda, or moves it if it is there already."""
        self.cancel(command)
        key = msgpack.encode(command)
        self.scheduled += 1
        self.places[key] = (at, self.scheduled)
        self._queue.add((at, self.scheduled, key))
        self._look_ahead()

    def add_chore(self, by: int, command: Command) -> None:
        """Puts on a step of some long task, for the engine to fit in between other commands."""
        self.schedule(by, command)
        self.chores[msgpack.encode(command)] = None

    def cancel(self, command: Command) -> None:
        key = msgpack.encode(command)
        if place := self.places.pop(key, None):
            self.chores.pop(key, None)
            self._queue.remove((*place, key))
            self._look_ahead()

    def __contains__(self, command: Command) -> bool:
        return msgpack.encode(command) in self.places

    def first(self) -> bytes:
        return self._queue[0][2]

    def _look_ahead(self) -> None:
        self.next_at: int = self._queue[0][0] if self._queue else NEVER
