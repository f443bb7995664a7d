"""How a module adds its tables, views and handlers to the one catalogue."""

from collections.abc import Callable
from typing import Any, TypeVar

from sqlalchemy import Select

from gatebook.domain.messages import Event
from gatebook.projections.history import History
from gatebook.projections.store import Store
from gatebook.projections.views import View

E = TypeVar("E", bound=Event)
Handler = Callable[[Store, E], None]


class Projection:
    """Some tables, the handlers that fill them and the views of them. An event may have many."""

    def __init__(self, *parts: "Projection") -> None:
        self.histories: list[History] = [each for part in parts for each in part.histories]
        self.views: list[View] = [each for part in parts for each in part.views]
        self.extracts: dict[str, Select[*tuple[Any, ...]]] = {
            name: rows for part in parts for name, rows in part.extracts.items()
        }
        self.handlers: dict[type[Event], list[Handler[Any]]] = {}
        for part in parts:
            for kind, handlers in part.handlers.items():
                self.handlers.setdefault(kind, []).extend(handlers)

    def keeps(self, history: History) -> History:
        self.histories.append(history)
        return history

    def extracts_as(self, name: str, rows: Select[*tuple[Any, ...]]) -> None:
        """Gives part of a table a name of its own in the database, for those who write SQL."""
        self.extracts[name] = rows

    def shows(self, *views: View) -> None:
        self.views += views

    def on(self, kind: type[E]) -> Callable[[Handler[E]], Handler[E]]:
        def register(handler: Handler[E]) -> Handler[E]:
            self.handlers.setdefault(kind, []).append(handler)
            return handler

        return register

    def ignores(self, *kinds: type[Event]) -> None:
        """Declares events that change no view. One that is never mentioned stops the projector."""
        for kind in kinds:
            self.handlers.setdefault(kind, [])
