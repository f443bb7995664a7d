"""Each of the market's settings in plain words, in the group in which the page shows it."""

from collections.abc import Mapping
from typing import NamedTuple

from gatebook.adapters.console.dassa.rule_versions import listed


class Setting(NamedTuple):
    label: str
    unit: str = ""
    kind: str = "whole"
    """The type of its field, or "list" for names with commas between."""
    choices: Mapping[str, str] = {}

    def editable(self, value: str) -> str:
        return value.removesuffix(":00") if self.kind == "time" else value

    def text(self, value: str) -> str:
        unit = self.unit.removesuffix("s") if value == "1" else self.unit
        return self.choices.get(value) or f"{self.editable(value) or 'None'} {unit}".strip()

    def sent(self, typed: str) -> str | list[str]:
        if self.kind == "time" and typed.count(":") == 1:
            return f"{typed}:00"
        return listed(typed) if self.kind == "list" else typed


def _one_of(label: str, **choices: str) -> Setting:
    return Setting(label, choices=choices)


def _yes_or_no(label: str) -> Setting:
    return Setting(label, choices={"True": "Yes", "False": "No"})


GROUPS = {
    "Gates and the calendar": {
        "time_zone": Setting("Time zone", kind="text"),
        "day_starts": Setting("The delivery day starts at", kind="time"),
        "period_minutes": Setting("Length of a period", "minutes"),
        "days_ahead": Setting("Auctions open at once"),
        "gate": Setting("Bidding closes, the day before, at", kind="time"),
        "publication": Setting("Results are published at", kind="time"),
        "trading_closes_minutes": Setting("Trading closes before a period by", "minutes"),
        "lapse_closes_minutes": Setting("Lapses and recalls close before a period by", "minutes"),
    },
    "Bidding and trading": {
        "pricing": _one_of("Pricing", uniform="One price for all zones", zonal="A price by zone"),
        "max_steps": Setting("Most steps in a bid"),
        "tick": Setting("Prices are multiples of", "€/MW", "decimal"),
        "volume_step_mw": Setting("Volumes are multiples of", "MW", "decimal"),
        "min_step_mw": Setting("Smallest step in a bid", "MW", "decimal"),
        "matching": _one_of("Orders are matched", continuous="Continuously", batch="In a batch"),
        "substitution": _one_of(
            "Who may buy an obligation",
            imperfect="Any unit that is good enough",
            identical="A unit of the same zone and quality",
        ),
    },
    "Compensation": {
        "compensation": _one_of(
            "A lapse is charged at",
            clearing_price="The clearing price",
            fixed_rate="The fixed rate",
            fam_price="The final assignment price",
            imbalance_price="The imbalance price",
            constrained_on_price="The constrained-on price",
            snsp="The fixed rate times the SNSP",
        ),
        "compensation_multiple": Setting("That charge is multiplied by", kind="decimal"),
        "compensation_rate": Setting("Fixed rate", "€/MW", "decimal"),
        "fam_window": _one_of(
            "The final assignment price is", period="The period's own", day="The day's mean"
        ),
        "grace_minutes": Setting("Grace period for storage", "minutes"),
        "grace_full_pay_minutes": Setting("Part of it with full pay", "minutes"),
        "compensation_in_grace": _yes_or_no("A lapse in the grace period is charged"),
        "bought_volume": _one_of(
            "In final assignment, bought volume gets",
            offered="Its offered price",
            clearing="The clearing price",
        ),
    },
    "Settlement": {
        "weekly_statements": _yes_or_no("Weekly indicative statements"),
        "indicative_after_days": Setting("A week is settled after", "days"),
        "final_after_days": Setting("A month is settled after", "days"),
        "resettle_after_hours": Setting("A correction is resettled after", "hours"),
        "corrections_close_days": Setting("A month can be corrected for", "days"),
        "payment_days": Setting("Payment is due in", "working days"),
        "dispute_days": Setting("A statement can be disputed for", "working days"),
        "holiday_regions": Setting("Public holidays are those of", kind="list"),
    },
    "Applications": {
        "completeness_days": Setting("The operator checks one within", "days"),
        "information_days": Setting("The applicant answers within", "days"),
        "decision_days": Setting("The operator decides within", "days"),
    },
}
SETTINGS = {name: setting for group in GROUPS.values() for name, setting in group.items()}

SERVICE_SETTINGS = {
    "price_cap": Setting("Price cap", "€/MW", "decimal"),
    "price_floor": Setting("Price floor", "€/MW", "decimal"),
    "default_price": Setting("Price with no bid", "€/MW", "decimal"),
    "qualities": Setting("Qualities, lowest first", kind="list"),
    "running": _one_of(
        "A conventional unit must be",
        synchronised="Synchronised",
        desynchronised="Desynchronised",
        either="In either state",
    ),
}
