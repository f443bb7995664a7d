"""The market's rules, as data. The defaults are the preset."""

from datetime import time
from enum import StrEnum, auto
from typing import TYPE_CHECKING

from gatebook.domain.calendar import check_time_zone
from gatebook.domain.messages import Value
from gatebook.domain.names import Label, OptionalLabel
from gatebook.domain.parties import ALL_ISLAND_ZONES
from gatebook.domain.quantities import ONE, Cents, Kw, Ppm
from gatebook.domain.refusals import Ground
from gatebook.domain.rulebook import BAD_RULES, changes_to
from gatebook.domain.working_days import holidays_in

UNKNOWN_SERVICE = Ground("unknown_service", "There is no service {service}. There are: {services}.")
UNKNOWN_QUALITY = Ground(
    "unknown_quality", "{service} has no quality {quality}. It has: {qualities}."
)

ZONES = ALL_ISLAND_ZONES


class Pricing(StrEnum):
    UNIFORM = auto()
    ZONAL = auto()


class Matching(StrEnum):
    CONTINUOUS = auto()
    BATCH = auto()


class Substitution(StrEnum):
    """Who may take an order over: any unit that is good enough, or only one just like it."""

    IMPERFECT = auto()
    IDENTICAL = auto()


class Running(StrEnum):
    """The state that a conventional unit must be in to provide a service."""

    SYNCHRONISED = auto()
    DESYNCHRONISED = auto()
    EITHER = auto()


class Compensation(StrEnum):
    """What the charge for a lapse is linked to."""

    CLEARING_PRICE = auto()
    FIXED_RATE = auto()
    FAM_PRICE = auto()
    IMBALANCE_PRICE = auto()
    CONSTRAINED_ON_PRICE = auto()
    SNSP = auto()


class FamWindow(StrEnum):
    """Over which the FAM price is averaged, when compensation is linked to it."""

    PERIOD = auto()
    DAY = auto()


class BoughtVolume(StrEnum):
    """The price, in final assignment, of volume that a unit bought and did not get confirmed."""

    OFFERED = auto()
    CLEARING = auto()


class Service(Value, frozen=True):
    """A reserve service. Its qualities, if it has any, are listed from lowest to highest."""

    name: Label
    price_cap_cents: Cents = 50_000
    price_floor_cents: Cents = 0
    qualities: tuple[Label, ...] = ()
    running: Running = Running.SYNCHRONISED
    default_price_cents: Cents = 100

    @property
    def levels(self) -> tuple[str, ...]:
        """The qualities. A service that has none has one level, with no name."""
        return self.qualities or ("",)

    def rank(self, quality: str) -> int:
        return self.qualities.index(quality) if quality in self.qualities else 0

    def quality(self, name: str) -> str:
        """The quality that `name` stands for. An empty name stands for the lowest."""
        if name and name not in self.qualities:
            known = ", ".join(self.qualities) or "none"
            raise UNKNOWN_QUALITY(service=self.name, quality=name, qualities=known)
        return name or self.levels[0]


class Member(Value, frozen=True):
    """A service in a bundle, and the quality at which it is bid for it."""

    service: Label
    quality: OptionalLabel = ""


class Bundle(Value, frozen=True):
    """Services that one unit provides together, in equal volume."""

    name: Label
    members: tuple[Member, ...]


class Rules(Value, frozen=True):
    """The rules for one delivery day. Clock times are local."""

    services: tuple[Service, ...] = (
        Service("FFR", qualities=("static", "dynamic")),
        Service("POR"),
        Service("SOR"),
        Service("TOR1"),
        Service("TOR2"),
        Service("RRS"),
        Service("RRD", running=Running.DESYNCHRONISED),
    )
    bundles: tuple[Bundle, ...] = ()
    time_zone: Label = "Europe/Dublin"
    day_starts: time = time(23, 0)
    period_minutes: int = 30
    days_ahead: int = 3
    gate: time = time(13, 20)
    publication: time = time(13, 50)
    trading_closes_minutes: int = 90
    lapse_closes_minutes: int = 60
    pricing: Pricing = Pricing.UNIFORM
    max_steps: int = 10
    tick_cents: Cents = 1
    volume_step_kw: Kw = 1
    min_step_kw: Kw = 1
    matching: Matching = Matching.CONTINUOUS
    substitution: Substitution = Substitution.IMPERFECT
    completeness_days: int = 56
    information_days: int = 28
    decision_days: int = 90
    compensation: Compensation = Compensation.CLEARING_PRICE
    compensation_multiple_ppm: Ppm = ONE
    compensation_rate_cents: Cents = 1000
    fam_window: FamWindow = FamWindow.PERIOD
    grace_minutes: int = 480
    grace_full_pay_minutes: int = 60
    compensation_in_grace: bool = False
    bought_volume: BoughtVolume = BoughtVolume.OFFERED
    weekly_statements: bool = True
    indicative_after_days: int = 1
    final_after_days: int = 5
    resettle_after_hours: int = 24
    corrections_close_days: int = 400
    payment_days: int = 20
    dispute_days: int = 20
    holiday_regions: tuple[Label, ...] = ("IE", "GB-NIR")

    @property
    def names(self) -> list[str]:
        """The services, and then the bundles."""
        return [each.name for each in self.services] + [each.name for each in self.bundles]

    def service(self, name: str) -> Service:
        for service in self.services:
            if service.name == name:
                return service
        known = ", ".join(service.name for service in self.services)
        raise UNKNOWN_SERVICE(service=name, services=known)

    def bundle(self, name: str) -> Bundle | None:
        return next((bundle for bundle in self.bundles if bundle.name == name), None)

    def members(self, bundle: Bundle) -> tuple[Member, ...]:
        """The bundle's members, each with its quality spelt out."""
        return tuple(
            Member(member.service, self.service(member.service).quality(member.quality))
            for member in bundle.members
        )

    def tradable(self, name: str) -> Service:
        """A service, or a bundle seen as one service whose cap is the sum of its members' caps."""
        bundle = self.bundle(name)
        if bundle is None:
            return self.service(name)
        cap = sum(self.service(member.service).price_cap_cents for member in bundle.members)
        return Service(name, cap)


_RANGES = {
    "period_minutes": (5, 1440),
    "days_ahead": (1, 14),
    "max_steps": (1, 100),
    "completeness_days": (1, 366),
    "information_days": (1, 366),
    "decision_days": (1, 366),
    "grace_minutes": (0, 1200),
    "grace_full_pay_minutes": (0, 1200),
    "indicative_after_days": (0, 14),
    "final_after_days": (0, 31),
    "resettle_after_hours": (0, 744),
    "corrections_close_days": (40, 3660),
    "payment_days": (0, 250),
    "dispute_days": (0, 250),
}


def check_rules(rules: Rules) -> None:
    check_time_zone(rules.time_zone)
    names = rules.names
    clocks = (rules.day_starts, rules.gate, rules.publication)
    conditions = {
        "there must be 1 to 200 services and bundles": rules.services and len(names) <= 200,
        "two services or bundles share a name": len(set(names)) == len(names),
        "a service's floor is above its cap": all(
            service.price_floor_cents <= service.price_cap_cents for service in rules.services
        ),
        "a service has over 10 qualities, or one twice": all(
            len(set(service.qualities)) == len(service.qualities) <= 10
            for service in rules.services
        ),
        "a quality's name cannot hold a comma": all(
            "," not in quality for service in rules.services for quality in service.qualities
        ),
        "a bundle needs two or more different services": all(
            len({member.service for member in bundle.members}) == len(bundle.members) > 1
            for bundle in rules.bundles
        ),
        "clock times are local, and take no offset": all(not clock.tzinfo for clock in clocks),
        "the tick and the volume steps must be above zero": (
            min(rules.tick_cents, rules.volume_step_kw, rules.min_step_kw) > 0
        ),
        "trading must close no later than lapsing, and both within a day before delivery": (
            0 <= rules.lapse_closes_minutes <= rules.trading_closes_minutes <= 1440
        ),
        "full pay cannot outlast the grace period": (
            rules.grace_full_pay_minutes <= rules.grace_minutes
        ),
        "the rate of compensation cannot be negative": rules.compensation_rate_cents >= 0,
        "the multiple for compensation is from 0 to 100": (
            0 <= rules.compensation_multiple_ppm <= 100 * ONE
        ),
        "there may be 10 holiday regions at most": len(rules.holiday_regions) <= 10,
    } | {
        f"{name} must be from {lowest} to {highest}": lowest <= getattr(rules, name) <= highest
        for name, (lowest, highest) in _RANGES.items()
    }
    BAD_RULES.check(conditions)
    for bundle in rules.bundles:
        rules.members(bundle)
    if rules.holiday_regions != Rules().holiday_regions:
        for region in rules.holiday_regions:
            holidays_in(region)


if TYPE_CHECKING:
    RuleChanges = Rules
else:
    RuleChanges = changes_to(Rules, "RuleChanges", __name__)
