"""Every setting of the market, with the preset's values."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

from gatebook.domain.names import Label
from gatebook.domain.quantities import ONE, Kw, Ppm
from gatebook.domain.rulebook import Billing, MarketRules, changes_to


class FlexRules(MarketRules, frozen=True):
    """The flexibility market's settings. Most of its terms are each auction's own."""

    time_zone: Label = "Europe/Dublin"
    holiday_regions: tuple[Label, ...] = ("IE",)
    billing: Billing = Billing()
    meter_kw: Kw = 12
    radius_metres: int = 5000
    turn_up_snsp_ppm: Ppm = 750_000
    shortfall_multiple_ppm: Ppm = ONE
    guaranteed_minutes: int = 60
    look_back_days: int = 60
    assess_after_minutes: int = 60

    def conditions(self) -> Mapping[str, object]:
        return {
            **super().conditions(),
            "a meter's capacity must be above 0 MW": self.meter_kw > 0,
            "a station's radius runs from 1 m to 500 km": 1 <= self.radius_metres <= 500_000,
            "the SNSP threshold runs from 0 to 1": 0 <= self.turn_up_snsp_ppm <= ONE,
            "the shortfall multiple runs from 0 to 100": (
                0 <= self.shortfall_multiple_ppm <= 100 * ONE
            ),
            "a guaranteed dispatch lasts 1 to 48 half hours": (
                self.guaranteed_minutes in range(30, 1441, 30)
            ),
            "a baseline looks back 14 to 366 days": 14 <= self.look_back_days <= 366,
            "an assessment waits 0 to 10,000 minutes": 0 <= self.assess_after_minutes <= 10_000,
        }


if TYPE_CHECKING:
    FlexRuleChanges = FlexRules
else:
    FlexRuleChanges = changes_to(FlexRules, "FlexRuleChanges", __name__)
