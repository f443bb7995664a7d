"""What a market's state begins with: its dated rules, its ids, and the shared state."""

from datetime import date
from typing import Generic, TypeVar

from msgspec import Struct, field

from gatebook.domain.core import Core
from gatebook.domain.rulebook import MARKET_NOT_OPEN, MarketRules, Rulebook

R = TypeVar("R", bound=MarketRules)


class MarketState(Struct, Generic[R], dict=True):
    rulebook: Rulebook[R] = field(default_factory=Rulebook)
    counts: dict[str, int] = {}
    """How many ids have been given out with each prefix."""

    def link(self, core: Core) -> None:
        """Joins the shared state. A market also rebuilds here what a snapshot leaves out."""
        self.core = core

    @property
    def time_zone(self) -> str | None:
        """None for as long as the market is not open."""
        return self.rulebook.time_zone

    @property
    def today(self) -> date:
        return self.rulebook.on(date.min).day_at(self.core.now)

    @property
    def rules(self) -> R:
        """Those of today."""
        return self.rulebook.on(self.today)

    def check_open(self) -> None:
        if not self.rulebook:
            raise MARKET_NOT_OPEN()

    def next_id(self, prefix: str) -> str:
        """For a decider. The applier of its event then calls `count`."""
        return f"{prefix}{self.counts.get(prefix, 0) + 1}"

    def count(self, prefix: str) -> None:
        self.counts[prefix] = self.counts.get(prefix, 0) + 1
