"""Every setting of the market, with the preset's values."""

from collections.abc import Mapping
from datetime import date, time
from enum import StrEnum, auto
from itertools import pairwise
from typing import TYPE_CHECKING

from gatebook.domain.calendar import ONE_DAY, Span, TradingDay, day_boundary, local_date
from gatebook.domain.messages import Value
from gatebook.domain.names import Label, OptionalLabel
from gatebook.domain.parties import ALL_ISLAND_ZONES, Technology
from gatebook.domain.quantities import ONE, Cents, Kw, Ppm
from gatebook.domain.rulebook import Billing, MarketRules, changes_to
from gatebook.domain.stages import look_up

ZONES = ALL_ISLAND_ZONES

DAY_STARTS = time(23)
PERIOD_MINUTES = 30
FIRST_MONTH = 10


class Design(StrEnum):
    """The interim design keeps what the unconstrained auction schedules. The enduring need not."""

    ENDURING = auto()
    INTERIM = auto()


class SizeBand(Value, frozen=True):
    """The de-rating factor for an initial capacity up to this size. The last band has no end."""

    up_to_kw: Kw
    factor_ppm: Ppm


class TechnologyClass(Value, frozen=True):
    """A de-rating curve, and how far above and below it a unit may nominate."""

    name: Label
    technology: Technology
    bands: tuple[SizeBand, ...]
    increase_tolerance_ppm: Ppm = 0
    decrease_tolerance_ppm: Ppm = 0

    def factor_ppm(self, initial_kw: int) -> int:
        fitting = (band for band in self.bands if initial_kw <= band.up_to_kw)
        return next(fitting, self.bands[-1]).factor_ppm


class Area(Value, frozen=True):
    """Where a locational constraint can apply. A level 2 area is within a level 1 area."""

    name: Label
    within: OptionalLabel = ""


def _falling(name: str, kind: Technology, *per_mille: int, slack: int = 0) -> TechnologyClass:
    """The preset's bands end at 10, 50, 100, 200, 300 and 400 MW."""
    sizes = zip((10, 50, 100, 200, 300, 400), per_mille, strict=False)
    bands = tuple(SizeBand(1000 * up_to_mw, 1000 * factor) for up_to_mw, factor in sizes)
    return TechnologyClass(name, kind, bands, decrease_tolerance_ppm=slack)


class CapacityRules(MarketRules, frozen=True):
    """The capacity market's settings. Prices are in euro per MW per year, unless they are for
    energy. Deadlines in days are in working days."""

    time_zone: Label = "Europe/Dublin"
    holiday_regions: tuple[Label, ...] = ("IE", "GB-NIR")
    billing: Billing = Billing()
    areas: tuple[Area, ...] = (Area("IE"), Area("NI"), Area("Dublin", "IE"))
    classes: tuple[TechnologyClass, ...] = (
        _falling("gas_turbine", Technology.CONVENTIONAL, 950, 940, 930, 920, 910, 900),
        _falling("steam_turbine", Technology.CONVENTIONAL, 920, 910, 890, 870, 850, 830),
        _falling("hydro", Technology.OTHER, 920, 900, 880),
        _falling("storage", Technology.STORAGE, 800, 780, 750, 700),
        _falling("wind", Technology.WIND, 100),
        _falling("solar", Technology.SOLAR, 50),
        _falling("demand_side", Technology.DEMAND_SIDE, 920, 900, 880, slack=ONE),
        _falling("interconnector", Technology.INTERCONNECTOR, 500),
    )
    de_minimis_kw: Kw = 10_000
    demand_reduction_tolerance_ppm: Ppm = ONE
    review_days: int = 2
    review_rejection_days: int = 2
    information_days: int = 2
    reconsideration_days: int = 5
    qualification_dispute_days: int = 3
    auction_price_cap_cents: Cents = 120_000_00
    existing_price_cap_cents: Cents = 40_000_00
    investment_threshold_cents: Cents = 300_000_00
    most_years: int = 10
    most_steps: int = 5
    design: Design = Design.ENDURING
    clearance_ratio_ppm: Ppm = 0
    plan_acceptance_days: int = 10
    report_months: int = 6
    financial_completion_months: int = 18
    long_stop_months: int = 18
    minimum_completion_ppm: Ppm = 500_000
    substantial_completion_ppm: Ppm = 900_000
    early_charge_cents: Cents = 10_000_00
    near_charge_cents: Cents = 30_000_00
    late_charge_cents: Cents = 40_000_00
    near_months: int = 13
    secondary_auctions: bool = False
    interim_notice_days: int = 10
    information_pack_days: int = 20
    unwinding_days: int = 2
    above_derated_days: int = 70
    strike_price_cents: Cents = 500_00
    annual_stop_loss_ppm: Ppm = 1_500_000
    weekly_stop_loss_ppm: Ppm = 500_000
    reserve_kw: Kw = 500_000
    supplier_charge_cents: Cents = 10_00
    socialisation_charge_ppm: Ppm = 20_000
    sterling_rate_ppm: Ppm = 870_000

    def conditions(self) -> Mapping[str, object]:
        names = [each.name for each in self.classes]
        outer = {area.name for area in self.areas if not area.within}
        days = (
            self.review_days,
            self.review_rejection_days,
            self.information_days,
            self.reconsideration_days,
            self.qualification_dispute_days,
            self.unwinding_days,
            self.plan_acceptance_days,
            self.interim_notice_days,
            self.information_pack_days,
            self.above_derated_days,
        )
        months = (
            self.report_months,
            self.financial_completion_months,
            self.long_stop_months,
            self.near_months,
        )
        shares = (
            self.demand_reduction_tolerance_ppm,
            self.clearance_ratio_ppm,
            self.weekly_stop_loss_ppm,
            self.socialisation_charge_ppm,
            *(each.increase_tolerance_ppm for each in self.classes),
            *(each.decrease_tolerance_ppm for each in self.classes),
            *(band.factor_ppm for each in self.classes for band in each.bands),
        )
        amounts = (
            self.de_minimis_kw,
            self.reserve_kw,
            self.investment_threshold_cents,
            self.strike_price_cents,
            self.supplier_charge_cents,
            self.annual_stop_loss_ppm,
        )
        return {
            **super().conditions(),
            "there must be 1 to 50 technology classes, each named once": (
                0 < len(set(names)) == len(names) <= 50
            ),
            "a de-rating curve has 1 to 100 bands, with rising sizes and no rising factor": all(
                0 < len(each.bands) <= 100
                and all(
                    lower.up_to_kw < upper.up_to_kw and lower.factor_ppm >= upper.factor_ppm
                    for lower, upper in pairwise(each.bands)
                )
                for each in self.classes
            ),
            "there can be 50 areas at most, each named once": (
                len({area.name for area in self.areas}) == len(self.areas) <= 50
            ),
            "an area can be within a level 1 area only": all(
                area.within in outer for area in self.areas if area.within
            ),
            "factors, tolerances and ratios run from 0 to 1": all(
                0 <= each <= ONE for each in shares
            ),
            "each number of days must be from 0 to 366": all(0 <= each <= 366 for each in days),
            "each number of months must be from 1 to 120": all(1 <= each <= 120 for each in months),
            "an offer has 1 to 20 steps, and lasts 1 to 20 years": (
                1 <= self.most_steps <= 20 and 1 <= self.most_years <= 20
            ),
            "the existing price cap must be from 0 to the auction price cap": (
                0 <= self.existing_price_cap_cents <= self.auction_price_cap_cents
            ),
            "minimum completion must be above 0, and substantial completion from there to 1": (
                0 < self.minimum_completion_ppm <= self.substantial_completion_ppm <= ONE
            ),
            "termination charges start from 0 and do not fall": (
                0 <= self.early_charge_cents <= self.near_charge_cents <= self.late_charge_cents
            ),
            "a volume, price or stop-loss is negative": min(amounts) >= 0,
            "the sterling rate must be above 0": self.sterling_rate_ppm > 0,
        }

    def technology_class(self, name: str) -> TechnologyClass:
        return look_up("technology class", {each.name: each for each in self.classes}, name)

    def areas_around(self, name: str) -> tuple[str, ...]:
        """The area, and then the one that it is within."""
        area = next((each for each in self.areas if each.name == name), None)
        return tuple(filter(None, (area.name, area.within))) if area else ()

    def span(self, first: date, last: date) -> Span:
        """A trading day starts on the evening before its date."""
        starts_at = day_boundary(first, DAY_STARTS, self.time_zone)
        return Span(starts_at, day_boundary(last + ONE_DAY, DAY_STARTS, self.time_zone))

    def trading_day(self, day: date) -> TradingDay:
        span = self.span(day, day)
        return TradingDay(day, span.starts_at, span.ends_at, PERIOD_MINUTES)

    def day_at(self, instant: int) -> date:
        day = local_date(instant, self.time_zone)
        return day if instant < self.span(day, day).ends_at else day + ONE_DAY

    def days_in(self, span: Span) -> tuple[date, date]:
        return self.day_at(span.starts_at), self.day_at(span.ends_at - 1)

    def years(self, first: int, count: int = 1) -> Span:
        return self.span(first_day_of(first), first_day_of(first + count) - ONE_DAY)


def first_day_of(year: int) -> date:
    """A capacity year is named for the calendar year in which it starts."""
    return date(year, FIRST_MONTH, 1)


def year_of(day: date) -> int:
    return day.year - (day.month < FIRST_MONTH)


if TYPE_CHECKING:
    CapacityRuleChanges = CapacityRules
else:
    CapacityRuleChanges = changes_to(CapacityRules, "CapacityRuleChanges", __name__)
