"""What goes into a statement's files, read from the views as one viewer sees them."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from gatebook.adapters.tables import Cell, Table
from gatebook.domain.calendar import days_from
from gatebook.domain.parties import User
from gatebook.domain.refusals import Ground
from gatebook.projections.catalogue import VIEWS
from gatebook.projections.queries import Query, Views
from gatebook.projections.wording import wording_of
from gatebook.replay.explain.enquiry import Cells, Enquiry

STATEMENT_NOT_FOUND = Ground("statement_not_found", "There is no statement {statement}.")

NOT_SETTLED = "reported, not settled"
NOTHING = Decimal("0.00")

_TRADE_VIEWS = {"dassa": "trades"}
"""The markets whose participants pay each other, with the view of those trades."""


class Subtotal(NamedTuple):
    unit: str
    service: str
    kind: str
    lines: int
    mw_periods: Decimal
    amount: Decimal | None
    """None if data is missing for every line, which is not the same as 0."""


class SecondaryPayment(NamedTuple):
    """A positive amount is owed to the participant. A bilateral trade may report none."""

    trade: str
    day: str
    period: int
    service: str
    unit: str
    side: str
    counterparty: str
    mw: Decimal
    price_eur: Decimal | None
    amount_eur: Decimal | None
    status: str = NOT_SETTLED


def market_text(statement: Cells) -> str:
    return ", ".join(filter(None, (wording_of(statement["market"]).title, statement["scope"])))


class Contents:
    """One statement. Another's is refused just as one that does not exist."""

    def __init__(
        self, views: Views, viewer: User | None, statement: str, seq: int | None = None
    ) -> None:
        self._now = Enquiry(views, viewer, views.seq() if seq is None else seq)
        self.name = statement.strip().upper()
        found = self._now.first("statements", statement=self.name)
        if found is None:
            raise STATEMENT_NOT_FOUND(statement=repr(statement[:80]))
        self.heading = found.cells
        self.wording = wording_of(found["market"])
        owner = self._now.one("organisations", organisation=found["organisation"])
        self.participant: str = owner["name"]

    def lines(self) -> Table:
        columns = [column.name for column in VIEWS["statement_lines"].columns]
        return Table("rows", columns, self._lines())

    def _lines(self) -> Iterator[tuple[Cell, ...]]:
        query = Query("statement_lines", {"statement": self.name}, self._now.seq)
        with self._now.views.stream(query, self._now.viewer) as stream:
            yield from stream.rows

    def subtotals(self) -> list[Subtotal]:
        """Sums of lines that are rounded already, so they add up to the total exactly."""
        sums: dict[tuple[str, str, str], tuple[int, Decimal, Decimal | None]] = {}
        for line in self._now.each("statement_lines", statement=self.name):
            group = (line["unit"], line["service"], line["kind"])
            count, mw, amount = sums.get(group, (0, Decimal(0), None))
            if line["amount"] is not None:
                amount = (amount or NOTHING) + line["amount"]
            sums[group] = (count + 1, mw + self.wording.volume(line["mw"], line["factors"]), amount)
        return [Subtotal(*group, *figures) for group, figures in sorted(sums.items())]

    def secondary_payments(self) -> Iterator[SecondaryPayment]:
        """Those of the statement's days, for the units that are paid in its currency."""
        now, heading = self._now, self.heading
        if heading["market"] not in _TRADE_VIEWS:
            return
        zones = {zone["zone"] for zone in now.all("zones", currency=heading["currency"])}
        units = now.all("units", organisation=heading["organisation"])
        own = {unit["unit"] for unit in units if unit["zone"] in zones}
        days = (date.fromisoformat(heading[name]) for name in ("first_day", "last_day"))
        for day in days_from(*days):
            for trade in now.all(_TRADE_VIEWS[heading["market"]], day=day, recalled=False):
                for side, other, sign in (("buyer", "seller", -1), ("seller", "buyer", 1)):
                    if trade[f"{side}_unit"] in own and trade[other] != trade[side]:
                        payment = trade["payment"]
                        yield SecondaryPayment(
                            trade["trade"],
                            trade["day"],
                            trade["period"],
                            trade["service"],
                            trade[f"{side}_unit"],
                            side,
                            trade[other],
                            trade["mw"],
                            trade["price"],
                            payment and sign * payment,
                        )
