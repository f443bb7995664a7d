"""An explanation reads only through here, so it can tell nothing that a view would not."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from gatebook.domain.parties import User
from gatebook.projections.catalogue import VIEWS
from gatebook.projections.queries import Query, Views
from gatebook.replay.explain.steps import Link, Step, StepKind

Cells = dict[str, Any]


@dataclass(frozen=True)
class Found:
    """A row of a view, and where it was found."""

    cells: Cells
    link: Link

    def __getitem__(self, column: str) -> Any:
        return self.cells[column]

    def step(self, kind: StepKind, text: str, time: str = "set_at", subject: str = "") -> Step:
        """`time` is the column that says when the row entered the log."""
        return Step(kind, text, self.link, self.cells.get("seq"), self.cells.get(time), subject)

    def named_by(self, *columns: str) -> "Found":
        """The same row, with a link that singles it out from those found with it."""
        filters = self.link.filters | {name: str(self[name]) for name in columns}
        return Found(self.cells, Link(self.link.view, filters, self.link.seq))


@dataclass(frozen=True)
class Enquiry:
    """The views as one viewer sees them, as of one entry."""

    views: Views
    viewer: User | None
    seq: int

    def as_of(self, seq: int) -> "Enquiry":
        return Enquiry(self.views, self.viewer, seq)

    def may_read(self, view: str) -> bool:
        return self.viewer is None or VIEWS[view].access.admits(self.viewer.role)

    def link(self, view: str, /, **filters: object) -> Link:
        return Link(view, {name: str(value) for name, value in filters.items()}, self.seq)

    def each(self, view: str, /, **filters: object) -> Iterator[Found]:
        link = self.link(view, **filters)
        with self.views.stream(Query(view, link.filters, self.seq), self.viewer) as stream:
            for row in stream.rows:
                yield Found(dict(zip(stream.columns, row, strict=True)), link)

    def all(self, view: str, /, **filters: object) -> list[Found]:
        return list(self.each(view, **filters))

    def first(self, view: str, /, **filters: object) -> Found | None:
        return next(iter(self.all(view, **filters)), None)

    def one(self, view: str, /, **filters: object) -> Found:
        (only,) = self.all(view, **filters)
        return only


@dataclass(frozen=True)
class Case:
    """A statement line, as one run saw it."""

    line: Found
    run: str
    now: Enquiry
    data: Enquiry
    """As of the last entry that the run read."""
    recorded: Enquiry
    """As of the entry in which the run sent the line, after the results of the line's day."""
    issued: Enquiry


@dataclass(frozen=True)
class Market:
    """What a market brings to explanations."""

    causes: Callable[[Case], Iterator[Step]] | None = None
    """Without them, a line is explained by its arithmetic and its run."""
    subjects: Mapping[str, Callable[[Enquiry, str], Iterator[Step]]] = field(default_factory=dict)
    """By the letter that starts their ids. One that the viewer cannot see gives no steps."""
    daily_rates: bool = False
    """Whether its lines are at the day's exchange rate, and not at one of their own."""


def words(name: str) -> str:
    return name.replace("_", " ")


def product(row: Found) -> str:
    return f"{row['quality']} {row['service']}".strip()
