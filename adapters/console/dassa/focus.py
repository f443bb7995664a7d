"""The day, unit, service and period that a trader's page is about."""

from collections.abc import Sequence
from functools import cached_property

from gatebook.adapters.console.dassa.delivery_days import boundaries
from gatebook.adapters.console.dassa.rule_versions import Version, in_force, versions
from gatebook.adapters.console.visit import Row, Visit
from gatebook.domain.messages import OVERSEERS, Role
from gatebook.domain.quantities import MINUTE

TRADERS = (Role.PARTICIPANT,)
WATCHERS = (*TRADERS, *OVERSEERS)

_DAYS_OFFERED = 45


class Focus:
    """What the address names, or else what the user most likely wants.

    `stage` is that of the auction to prefer. A venue with no auction has an empty `day`.
    """

    def __init__(self, visit: Visit, stage: str) -> None:
        self.visit = visit
        self.acts = visit.user.role in TRADERS and not visit.moment
        self.auctions = {row["day"]: row for row in visit.rows("auctions", limit=None)}
        self._versions = versions(visit)
        self.day = self.chosen("day", list(self.auctions), self._likely_day(stage))
        self.auction = self.auctions.get(self.day, {})
        self.days = sorted({*list(self.auctions)[-_DAYS_OFFERED:], self.day}, reverse=True)
        self.rules: Version = in_force(self._versions, self.day)

    def _likely_day(self, stage: str) -> str:
        """The first that is still open, passing over any for which nothing was bought."""
        days = [day for day, row in self.auctions.items() if row["stage"] == stage]
        for day in days:
            auction = self.auctions[day]
            is_open = self._closes_at(auction, auction["periods"], "trading") > self.visit.now
            if is_open and (stage == "bidding" or self.visit.rows("results", day=day, limit=1)):
                return str(day)
        return str(days[-1]) if days else ""

    def chosen(self, name: str, options: Sequence[str], likely: str = "") -> str:
        wanted = (self.visit.query.get(name), likely, *options)
        return next((each for each in wanted if each is not None and each in options), "")

    @cached_property
    def clocks(self) -> list[str]:
        return boundaries(self.visit, self.auction)

    @cached_property
    def periods(self) -> range:
        return range(1, self.auction["periods"] + 1)

    @cached_property
    def units(self) -> dict[str, Row]:
        return {row["unit"]: row for row in self.visit.rows("units", limit=None)}

    @cached_property
    def unit(self) -> str:
        return self.chosen("unit", list(self.units))

    @cached_property
    def qualifications(self) -> dict[str, Row]:
        rows = self.visit.rows("qualifications", unit=self.unit)
        return {row["service"]: row for row in rows if row["service"] in self.rules.services}

    @cached_property
    def service(self) -> str:
        return self.chosen("service", self.rules.names, next(iter(self.qualifications), ""))

    @cached_property
    def qualities(self) -> list[str]:
        return self.rules.qualities.get(self.service, [])

    @cached_property
    def quality(self) -> str:
        own = self.qualifications.get(self.service, {}).get("quality", "")
        return self.chosen("quality", self.qualities, own)

    @cached_property
    def period(self) -> int:
        likely = str(self.first_open("trading") or 1)
        return int(self.chosen("period", [*map(str, self.periods)], likely))

    @property
    def product(self) -> Row:
        """The filters for the chosen service through the day."""
        return {"day": self.day, "service": self.service, "quality": self.quality}

    def closes_at(self, period: int, gate: str) -> int:
        """The gate is `trading` or `lapse`."""
        return self._closes_at(self.auction, period, gate)

    def first_open(self, gate: str) -> int | None:
        return next((p for p in self.periods if self.closes_at(p, gate) > self.visit.now), None)

    def _closes_at(self, auction: Row, period: int, gate: str) -> int:
        lead = int(in_force(self._versions, auction["day"]).settings[f"{gate}_closes_minutes"])
        minutes = (period - 1) * int(auction["period_minutes"]) - lead
        return self.visit.local.parse(auction["starts_at"]) + minutes * MINUTE

    def span(self, row: Row, first: int, last: int) -> str:
        """Periods of the row's day, with their clock times."""
        clocks = boundaries(self.visit, self.auctions[row["day"]])
        numbers = str(first) if first == last else f"{first} to {last}"
        return f"{numbers} · {clocks[first - 1]}\N{EN DASH}{clocks[last]}"


def in_words(periods: Sequence[int]) -> str:
    """Such as "period 3", or "periods 3 to 5, 9"."""
    starts = [each for each in periods if each - 1 not in periods]
    ends = [each for each in periods if each + 1 not in periods]
    spans = (str(a) if a == b else f"{a} to {b}" for a, b in zip(starts, ends, strict=True))
    return f"period{'s' if len(periods) > 1 else ''} {', '.join(spans)}"
