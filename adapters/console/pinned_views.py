"""The views as they stood at one entry, for code that would otherwise read the latest."""

from contextlib import AbstractContextManager

from gatebook.adapters.console.visit import Visit
from gatebook.domain.parties import User
from gatebook.projections.queries import Page, Query, Stream, Views


class PinnedViews(Views):
    """Explanations and statement files ask once for the last entry, and read all as of that."""

    def __init__(self, visit: Visit) -> None:
        self._views = visit.backend.views
        self._seq = visit.seq

    def seq(self) -> int:
        return self._seq

    def query(self, query: Query, viewer: User | None) -> Page:
        return self._views.query(query, viewer)

    def stream(self, query: Query, viewer: User | None) -> AbstractContextManager[Stream]:
        return self._views.stream(query, viewer)
