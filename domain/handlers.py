"""How a module adds its commands and events to the venue's one table.

A decider is a generator. It reads the state, raises a refusal or yields events, and never changes
anything itself. The venue applies each event before it resumes the decider, so a later step sees
the effect of an earlier one. Every check comes before the first event.

A generator is too slow for a command that orders wait for. Such a command is decided directly, by
two functions: one makes every check, and the other lists each event and applies it.
"""

from collections.abc import Callable
from typing import Any, Generic, TypeVar

from gatebook.domain.messages import Command, Event, Events
from gatebook.domain.parties import User

S = TypeVar("S")
C = TypeVar("C", bound=Command)
E = TypeVar("E", bound=Event)
T = TypeVar("T")

Decider = Callable[[S, C, User], Events]
Check = Callable[[S, C, User], T]
Action = Callable[[S, C, User, T, list[Event]], None]
Applier = Callable[[S, E], None]
Follower = Callable[[S, E], Events]


class Handlers(Generic[S]):
    """The deciders, appliers and followers that work on one part `S` of the state."""

    def __init__(self, *parts: "Handlers[S]") -> None:
        self.deciders: dict[type[Command], Decider[S, Any]] = {}
        self.direct: dict[type[Command], tuple[Check[S, Any, Any], Action[S, Any, Any]]] = {}
        self.appliers: dict[type[Event], Applier[S, Any]] = {}
        self.followers: list[tuple[type[Event], Follower[S, Any]]] = []
        for part in parts:
            self.deciders |= part.deciders
            self.direct |= part.direct
            self.appliers |= part.appliers
            self.followers += part.followers

    @property
    def commands(self) -> list[type[Command]]:
        return [*self.deciders, *self.direct]

    def decides(self, kind: type[C]) -> Callable[[Decider[S, C]], Decider[S, C]]:
        def register(decider: Decider[S, C]) -> Decider[S, C]:
            self.deciders[kind] = decider
            return decider

        return register

    def decides_directly(
        self, kind: type[C], check: Check[S, C, T], action: Action[S, C, T]
    ) -> None:
        """The action is given what the check returns."""
        self.direct[kind] = (check, action)

    def applies(self, kind: type[E]) -> Callable[[Applier[S, E]], Applier[S, E]]:
        def register(applier: Applier[S, E]) -> Applier[S, E]:
            self.appliers[kind] = applier
            return applier

        return register

    def follows(self, kind: type[E]) -> Callable[[Follower[S, E]], Follower[S, E]]:
        """Adds consequences to an event that another module decides. Replay does not run these."""

        def register(follower: Follower[S, E]) -> Follower[S, E]:
            self.followers.append((kind, follower))
            return follower

        return register

    def records(self, *kinds: type[Event]) -> None:
        """Declares events that belong in the log and leave the engine's state as it is."""
        for kind in kinds:
            self.appliers[kind] = _change_nothing


def _change_nothing(state: object, event: Event) -> None:
    """The log is the only place that keeps this event."""
