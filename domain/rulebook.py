"""A market's rules as data: each version, from the day on which it takes effect."""

from collections.abc import Mapping
from datetime import date, time
from typing import Any, Generic, TypeVar

from msgspec import Struct, defstruct, structs

from gatebook.domain.calendar import ONE_DAY, Span, check_time_zone, local_date, local_instant
from gatebook.domain.ledger import Terms
from gatebook.domain.messages import Value
from gatebook.domain.names import Label
from gatebook.domain.refusals import Ground
from gatebook.domain.working_days import holidays_in

MARKET_NOT_OPEN = Ground("market_not_open", "The operator has not set this market's rules yet.")
BAD_RULES = Ground("bad_rules", "These rules cannot work: {problem}.")
RULES_TOO_LATE = Ground("rules_too_late", "Rules can change from {first} on, not from {day}.")


class Billing(Value, frozen=True):
    """When statements are issued, paid, disputed and closed. Payment and dispute are in working
    days, and the rest in calendar days from the end of delivery."""

    final_after_days: int = 5
    payment_days: int = 10
    dispute_days: int = 20
    resettle_after_hours: int = 24
    corrections_close_days: int = 400


class MarketRules(Value, frozen=True):
    """What every market's rules begin with."""

    time_zone: Label
    holiday_regions: tuple[Label, ...]
    billing: Billing

    @property
    def terms(self) -> Terms:
        billing = self.billing
        return Terms(
            billing.payment_days, billing.dispute_days, self.holiday_regions, self.time_zone
        )

    def span(self, first: date, last: date) -> Span:
        """From the start of one delivery day to the end of another."""
        starts_at = local_instant(first, time(0), self.time_zone)
        return Span(starts_at, local_instant(last + ONE_DAY, time(0), self.time_zone))

    def day_at(self, instant: int) -> date:
        """The delivery day that this time falls in."""
        return local_date(instant, self.time_zone)

    def conditions(self) -> Mapping[str, object]:
        """What is wrong if a condition is false."""
        billing = self.billing
        return {
            "there can be 10 holiday regions at most": len(self.holiday_regions) <= 10,
            "each time for billing must be from 0 to 1,000": all(
                0 <= each <= 1000 for each in structs.astuple(billing)
            ),
            "corrections must close after the final run": (
                billing.final_after_days < billing.corrections_close_days
            ),
        }

    def check(self) -> None:
        check_time_zone(self.time_zone)
        BAD_RULES.check(self.conditions())
        for region in self.holiday_regions:
            holidays_in(region)


R = TypeVar("R", bound=MarketRules)


def changes_to(rules: type[Struct], name: str, module: str) -> Any:
    """A type with each of the rules' fields, all optional."""
    return defstruct(
        name,
        [(field.name, field.type | None, None) for field in structs.fields(rules)],
        bases=(Value,),
        module=module,
        namespace={"__doc__": "The rules to change. Those left out stay as they are."},
        frozen=True,
    )


def given_in(changes: Struct) -> dict[str, Any]:
    return {name: each for name, each in structs.asdict(changes).items() if each is not None}


class Rulebook(Struct, Generic[R]):
    versions: dict[date, R] = {}

    def __bool__(self) -> bool:
        """Whether the market is open."""
        return bool(self.versions)

    @property
    def time_zone(self) -> str | None:
        return self.on(date.min).time_zone if self else None

    def on(self, day: date) -> R:
        if not self.versions:
            raise MARKET_NOT_OPEN()
        started = (since for since in self.versions if since <= day)
        return self.versions[max(started, default=min(self.versions))]

    def day_of(self, instant: int) -> date:
        return local_date(instant, self.on(date.min).time_zone)

    def at(self, instant: int) -> R:
        return self.on(self.day_of(instant))

    def amended(self, preset: R, changes: Struct, from_day: date | None, now: int) -> dict[date, R]:
        """The checked versions that a change makes. It also goes into those already planned."""
        given = given_in(changes)
        first = self.on(date.min) if self else structs.replace(preset, **given)
        first.check()
        if given.get("time_zone", first.time_zone) != first.time_zone:
            raise BAD_RULES(problem="an open market keeps its time zone")
        today = local_date(now, first.time_zone)
        if from_day and from_day < today:
            raise RULES_TOO_LATE(first=today, day=from_day)
        if not self:
            return {today: first}
        since = from_day or today
        starts = sorted({since, *(later for later in self.versions if later > since)})
        versions = {day: structs.replace(self.on(day), **given) for day in starts}
        for rules in versions.values():
            rules.check()
        return versions
