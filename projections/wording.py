"""How each market's lines read on pages, on invoices and in explanations."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal

from gatebook.domain.parties import Currency


@dataclass(frozen=True)
class Wording:
    title: str
    per: str = "MW"
    """What a price is for."""
    per_by_kind: Mapping[str, str] = field(default_factory=dict)
    """The kinds of line whose price is for something else."""
    currency: Currency = Currency.EUR
    """That of its prices. A line's rate takes it to the statement's."""
    summed_mw: str = "Sum of MW"
    reference: str = ""
    """What a statement line's `quality` names, if it is not a quality of the service."""
    unit: str = "Unit"
    service: str = "Service"
    """The headings of a line's `unit` and `service`."""
    energy_factors: tuple[str, ...] = ()
    """The factors that turn a line's MW into MWh, in a market whose lines are read as energy."""

    def price_unit(self, kind: str = "") -> str:
        return f"{self.currency}/{self.per_by_kind.get(kind, self.per)}"

    def volume(self, mw: Decimal, factors: str) -> Decimal:
        """What a line adds to the column `summed_mw`."""
        if not self.energy_factors:
            return mw
        for name, _, value in (each.rpartition(" ") for each in factors.split("; ")):
            mw *= Decimal(value) if name in self.energy_factors else 1
        return mw.quantize(_WATT_HOUR).normalize() + 0

    def quantity(self, mw: Decimal, factors: str) -> tuple[str, str]:
        """A line's volume with its unit, and its other factors.

        A line that is 1 MW times a factor named MWh stands for that much energy.
        """
        first, _, rest = factors.partition("; ")
        if self.energy_factors and first.startswith("MWh "):
            return f"{self.volume(mw, first):f} MWh", rest
        return f"{mw} MW", factors


_WATT_HOUR = Decimal("0.000001")
_BY_ENERGY = ("difference_charge", "capacity_charge", "socialisation_charge", "difference_payment")

WORDINGS = {
    "dassa": Wording("DASSA", summed_mw="MW-periods"),
    "capacity": Wording(
        "Capacity market",
        "MW-year",
        dict.fromkeys(_BY_ENERGY, "MWh") | {"termination_charge": "MW"},
        reference="Trade or project",
    ),
    "star": Wording("STAR", "MW/h", reference="Award"),
    "flex": Wording(
        "Flexibility market",
        "MWh",
        {"availability": "MW/h"},
        summed_mw="MWh",
        reference="Dispatch or envelope",
        unit="Provider",
        service="Auction",
        energy_factors=("MWh", "hours", "dispatches"),
    ),
    "curtailment": Wording(
        "Curtailment trading",
        "MWh",
        {"availability": "MW/h"},
        Currency.GBP,
        summed_mw="MWh",
        reference="Trade",
        unit="Resource",
        service="Constraint",
        energy_factors=("MWh",),
    ),
}


def wording_of(market: str) -> Wording:
    return WORDINGS.get(market) or Wording(market)
