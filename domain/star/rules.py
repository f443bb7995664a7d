"""Every setting of the market, with the preset's values."""

from collections.abc import Iterable, Mapping
from datetime import date, time
from typing import TYPE_CHECKING

from gatebook.domain.calendar import Span, local_instant
from gatebook.domain.messages import Value
from gatebook.domain.names import Label
from gatebook.domain.quantities import MINUTE, ONE, Cents, Kw, Ppm
from gatebook.domain.rulebook import Billing, MarketRules, changes_to
from gatebook.domain.star.products import (
    FCR_TYPES,
    WHOLE_MW,
    Demand,
    FcrWeight,
    Need,
    Reserve,
    Tariff,
)

MOST_MW = 10_000


class VolumeStep(Value, frozen=True):
    """The most by which a supplier's BASE offers of a product may start, and may step up."""

    product: Reserve
    volume_kw: Kw


class StarRules(MarketRules, frozen=True):
    """STAR's settings. Prices are in euro per MW per hour."""

    time_zone: Label = "Europe/Brussels"
    holiday_regions: tuple[Label, ...] = ("BE",)
    billing: Billing = Billing(corrections_close_days=120)
    peak_starts: time = time(8)
    peak_ends: time = time(20)
    weekly_gate: time = time(10)
    monthly_gate: time = time(14)
    weeks_open: int = 4
    review_minutes: int = 60
    results_minutes: int = 180
    demand: tuple[Demand, ...] = (
        Demand(Need.FCR, Tariff.BASE, 80_000),
        Demand(Need.R2, Tariff.BASE, 145_000),
        Demand(Need.R3, Tariff.BASE, 844_000),
        Demand(Need.R3_STANDARD, Tariff.BASE, 314_000),
    )
    fcr_weights: tuple[FcrWeight, ...] = (
        FcrWeight(Reserve.FCR_200, ONE, ONE),
        FcrWeight(Reserve.FCR_100, ONE, ONE),
        FcrWeight(Reserve.FCR_UP, ONE, 0),
        FcrWeight(Reserve.FCR_DOWN, 0, ONE),
    )
    steps: tuple[VolumeStep, ...] = tuple(
        VolumeStep(product, WHOLE_MW * mw)
        for product, mw in zip(Reserve, (14, 6, 6, 6, 24, 24, 10, 10), strict=True)
    )
    regional_share_ppm: Ppm = 700_000
    price_cap_cents: Cents = 1000_00
    most_offers: int = 500

    def conditions(self) -> Mapping[str, object]:
        clocks = (self.peak_starts, self.peak_ends, self.weekly_gate, self.monthly_gate)
        is_local = not any(each.tzinfo or each.second or each.microsecond for each in clocks)
        return {
            **super().conditions(),
            **demand_conditions(self.demand, self.fcr_weights),
            "clock times are local, and in whole minutes": is_local,
            "peak must end after it starts": is_local and self.peak_starts < self.peak_ends,
            "1 to 12 weeks can be open": 1 <= self.weeks_open <= 12,
            "results come after the review, and within 24 hours of the gate": (
                0 <= self.review_minutes <= self.results_minutes <= 1440
            ),
            "each product needs one step, of 1 MW or more": (
                sorted(each.product for each in self.steps) == sorted(Reserve)
                and all(each.volume_kw >= WHOLE_MW for each in self.steps)
            ),
            "the regional share runs from 0 to 1": 0 <= self.regional_share_ppm <= ONE,
            "the price cap must be above 0, and at most 100,000": (
                0 < self.price_cap_cents <= 100_000_00
            ),
            "a supplier can be allowed 1 to 1,000 offers": 1 <= self.most_offers <= 1000,
        }

    def step_kw(self, product: Reserve) -> int:
        return next(each.volume_kw for each in self.steps if each.product is product)

    def minutes(self, tariff: Tariff, days: Iterable[date]) -> int:
        """Peak is from Monday to Friday, holidays or not."""
        whole = peak = 0
        for day in days:
            span = self.span(day, day)
            clocks = (self.peak_starts, self.peak_ends)
            hours = Span(*(local_instant(day, each, self.time_zone) for each in clocks))
            whole += span.length
            peak += span.overlap(hours) if day.weekday() < 5 else 0
        return {Tariff.BASE: whole, Tariff.PEAK: peak}.get(tariff, whole - peak) // MINUTE


def demand_conditions(
    demand: tuple[Demand, ...], weights: tuple[FcrWeight, ...]
) -> dict[str, bool]:
    return {
        f"demand is in whole MW, from 0 to {MOST_MW:,}": all(
            0 <= each.volume_kw <= MOST_MW * WHOLE_MW and not each.volume_kw % WHOLE_MW
            for each in demand
        ),
        "a product's demand is given once for a tariff period": (
            len({(each.product, each.tariff) for each in demand}) == len(demand)
        ),
        "each FCR type needs one pair of weights, from 0 to 10": (
            sorted(each.product for each in weights) == sorted(FCR_TYPES)
            and all(
                0 <= weight_ppm <= 10 * ONE
                for each in weights
                for weight_ppm in (each.up_ppm, each.down_ppm)
            )
        ),
    }


if TYPE_CHECKING:
    StarRuleChanges = StarRules
else:
    StarRuleChanges = changes_to(StarRules, "StarRuleChanges", __name__)
