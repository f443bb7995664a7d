"""The days for which the host has posted lists, until each is over."""

from datetime import date
from enum import StrEnum, auto

from msgspec import Struct

from gatebook.domain.curtailment.resources import Resource
from gatebook.domain.curtailment.rules import TradePricing
from gatebook.domain.curtailment.trading.book import CurtailmentOrder, SealedBook
from gatebook.domain.curtailment.trading.lists import DayLists, LookAhead, Profile
from gatebook.domain.stages import UNKNOWN


class ListStage(StrEnum):
    OPEN = auto()
    MATCHING = auto()
    MATCHED = auto()


class MatchingProgress(Struct):
    """What the deadline fixed, and what the parts recorded so far have used."""

    resources: dict[str, Resource]
    pricing: TradePricing
    parts: int = 0
    left: dict[str, Profile] = {}
    moved: dict[str, int] = {}
    """A bit for each half hour in which a trade holds a master contract under its own id."""


class ListedDay(Struct):
    lists: DayLists
    deadline_at: int
    stage: ListStage = ListStage.OPEN
    orders: dict[str, CurtailmentOrder] = {}
    """In the order of their arrival, until they are matched."""
    placed: dict[str, list[str]] = {}
    """The ids of each resource's orders."""
    matching: MatchingProgress | None = None
    trades: list[str] = []
    """Every trade made for the day, cancelled or not."""
    forecast: tuple[LookAhead, ...] = ()
    """The latest update of the look-aheads."""

    @property
    def progress(self) -> MatchingProgress:
        assert self.matching, "The day is not being matched."
        return self.matching

    @property
    def book(self) -> SealedBook:
        return SealedBook(self.lists, self.progress.resources, self.orders)


class Trading(Struct):
    days: dict[date, ListedDay] = {}

    @property
    def open_days(self) -> list[date]:
        return [day for day, each in self.days.items() if each.stage is ListStage.OPEN]

    def on(self, day: date) -> ListedDay:
        if day not in self.days:
            raise UNKNOWN(kind="merit order list for", name=day)
        return self.days[day]
