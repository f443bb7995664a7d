"""Every setting of the market, with the preset's values."""

from collections.abc import Mapping
from datetime import time
from enum import StrEnum, auto
from typing import TYPE_CHECKING

from gatebook.domain.names import Label
from gatebook.domain.quantities import Cents
from gatebook.domain.rulebook import Billing, MarketRules, changes_to


class TradePricing(StrEnum):
    OFFER = auto()
    MIDPOINT = auto()


class CurtailmentRules(MarketRules, frozen=True):
    """The curtailment market's settings. Prices are in pounds: per MW per hour for availability,
    and per MWh for utilisation. Deadlines in days are in working days."""

    time_zone: Label = "Europe/London"
    holiday_regions: tuple[Label, ...] = ("GB-ENG",)
    billing: Billing = Billing(final_after_days=20, corrections_close_days=180)
    deadline: time = time(16)
    pricing: TradePricing = TradePricing.OFFER
    price_cap_cents: Cents = 10_000_00
    reading_days: int = 5
    report_days: int = 5

    def conditions(self) -> Mapping[str, object]:
        return {
            **super().conditions(),
            "the deadline is a local time": not self.deadline.tzinfo,
            "the price cap must be above 0, and at most 1,000,000": (
                0 < self.price_cap_cents <= 1_000_000_00
            ),
            "each number of days must be from 1 to 60": all(
                1 <= each <= 60 for each in (self.reading_days, self.report_days)
            ),
        }


if TYPE_CHECKING:
    CurtailmentRuleChanges = CurtailmentRules
else:
    CurtailmentRuleChanges = changes_to(CurtailmentRules, "CurtailmentRuleChanges", __name__)
