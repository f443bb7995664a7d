"""The contracts that a visitor may see, each with its auction's terms."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from gatebook.adapters.console import words
from gatebook.adapters.console.visit import Row, Visit
from gatebook.domain.flex.terms import WEEK, SettlementType
from gatebook.domain.messages import Role


@dataclass(frozen=True)
class Engagement:
    contract: Row
    auction: Row

    @property
    def name(self) -> str:
        return str(self.auction["auction"])

    @property
    def provider(self) -> str:
        return str(self.contract["provider"])

    @property
    def area(self) -> str:
        return str(self.auction["area"])

    @property
    def by_envelope(self) -> bool:
        return bool(self.auction["settlement_type"] == SettlementType.ENVELOPE)

    @property
    def summary(self) -> str:
        terms = self.auction
        window = f"{terms['window_starts']} to {terms['window_ends']}"
        return f"{self.name}: {words.plain(terms['direction'])}, {self.area}, {window}"

    def is_bought_by(self, visit: Visit) -> bool:
        user = visit.user
        return user.role is Role.NETWORK and user.organisation == self.auction["buyer"]

    def delivers_on(self, day: date) -> bool:
        terms = self.auction
        is_within = terms["first_day"] <= str(day) <= terms["last_day"]
        return is_within and WEEK[day.weekday()] in terms["weekdays"].split(", ")

    def capacity_on(self, visit: Visit, day: str) -> Row:
        held = [
            each
            for each in visit.rows("flex_asset_capacity", auction=self.name, provider=self.provider)
            if each["from_day"] <= day <= (each["last_day"] or day)
        ]
        return {
            way: sum((each[way] for each in held), Decimal(0)) for way in ("import_mw", "export_mw")
        }


def engagements(visit: Visit) -> list[Engagement]:
    auctions = {each["auction"]: each for each in visit.rows("flex_auctions", limit=None)}
    contracts = visit.rows("flex_contracts", limit=None)
    return [Engagement(each, auctions[each["auction"]]) for each in contracts]


def chosen(visit: Visit, name: str, options: Sequence[str]) -> str:
    """A choice that an earlier one has ruled out gives way to the first that is left."""
    wanted = visit.query.get(name, "")
    return wanted if wanted in options else next(iter(options), "")


def activation_links(visit: Visit) -> dict[str, Callable[[Row], str | None]]:
    return {"activation": lambda row: visit.url(f"/flex/activations/{row['activation']}")}
