"""How each market's lines read on pages, on invoices and in explanations."""

from collections.abc import Mapping
from dataclasses import dataclass, field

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

    def price_unit(self, kind: str = "") -> str:
        return f"{self.currency}/{self.per_by_kind.get(kind, self.per)}"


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
        "Flexibility market", "MWh", {"availability": "MW/h"}, reference="Dispatch or envelope"
    ),
}


def wording_of(market: str) -> Wording:
    return WORDINGS.get(market) or Wording(market)
