"""Statements: reading one, saving it as a file, and recording its payment."""

from typing import Any, cast

from litestar import Response

from gatebook.adapters.console.listings import Cell, Listing, listing
from gatebook.adapters.console.pages import Done, Pages
from gatebook.adapters.console.period_times import with_period_times
from gatebook.adapters.console.price_units import priced, with_signs
from gatebook.adapters.console.visit import Row, Visit
from gatebook.adapters.http.downloads import check_format, download
from gatebook.adapters.statements import Contents, FileFormat, write_statement
from gatebook.adapters.statements.contents import market_text
from gatebook.domain.dassa.messages import MARKET as DASSA
from gatebook.domain.messages import SETTLERS, Role
from gatebook.domain.statements import WHOLE_DAY
from gatebook.domain.venue import MARKETS
from gatebook.projections.wording import Wording

pages = Pages()


@pages.page("/statements", "Statements", menu="Settlement")
def statements(visit: Visit) -> Response[Any]:
    def opened(row: Row) -> str:
        return visit.url(f"/statements/{row['statement']}")

    owner = visit.owner_column
    table = listing(
        visit,
        "statements",
        f"statement invoice market {owner} kind first_day last_day total currency status due_on",
        filters=f"market {owner} kind status run",
        labels={"organisation": "Participant", "first_day": "From", "last_day": "To"},
        links={"statement": opened, "total": opened},
        newest_first=True,
    )
    column = [heading.text for heading in table.headings].index("Market")
    for row, cells in table.rows:
        cells[column] = Cell(market_text(row))
    table.filters = [
        each._replace(choices=tuple(MARKETS)) if each.name == "market" else each
        for each in table.filters
    ]
    return visit.show("shared/statements.html", table=table)


@pages.page("/statements/{statement:str}", "Statement")
def statement(visit: Visit) -> Response[Any]:
    heading = visit.row("statements", statement=visit.path["statement"])
    name = heading["statement"]
    contents = Contents(visit.backend.views, visit.user, name, visit.seq)
    subtotals, lines = contents.subtotals(), _lines(visit, heading, contents.wording)
    kinds = sorted({subtotal.kind for subtotal in subtotals})
    lines.filters[-1] = lines.filters[-1]._replace(choices=kinds)
    closes_at = heading["disputes_close_at"]
    return visit.show(
        "shared/statement.html",
        title=f"Statement {name}",
        statement=heading,
        participant=contents.participant,
        market=market_text(heading),
        wording=contents.wording,
        subtotals=subtotals,
        lines=lines,
        payments=visit.rows("payments", statement=name),
        disputes=visit.rows("disputes", statement=name),
        may_pay=bool(heading["invoice"]) and visit.user.role in SETTLERS and not visit.moment,
        may_dispute=visit.user.role is Role.PARTICIPANT
        and not visit.moment
        and bool(closes_at)
        and visit.now < visit.local.parse(closes_at),
    )


@pages.page("/statements/{statement:str}/download", "Download")
def statement_file(visit: Visit) -> Response[Any]:
    name = visit.row("statements", statement=visit.path["statement"])["statement"]
    extension = visit.query.get("format", "csv")
    check_format(extension, "csv", "xlsx", "pdf")
    views, file_format = visit.backend.views, cast(FileFormat, extension)
    return download(
        name,
        extension,
        lambda file: write_statement(views, visit.user, name, file_format, file, visit.seq),
    )


@pages.action("/payments", SETTLERS)
def record_payment(visit: Visit) -> Done:
    visit.send("record_payment", **visit.fields("statement", "amount", "reference"))
    return Done("The payment is recorded.")


def _lines(visit: Visit, heading: Row, wording: Wording) -> Listing:
    def explained(row: Row) -> str:
        return visit.url(f"/explain/{row['line']}")

    by_period = heading["market"] == DASSA
    product, factors = "quality" if wording.reference else "service", "" if by_period else "factors"
    shown = f"line day period unit {product} kind reason mw price {factors} amount"
    unit = "" if wording.per_by_kind else f" ({with_signs(wording.price_unit())})"
    table = listing(
        visit,
        "statement_lines",
        shown,
        where={"statement": heading["statement"]},
        filters="day unit service kind",
        labels={
            "unit": wording.unit,
            "service": wording.service,
            "quality": wording.reference,
            "mw": "Volume" if wording.energy_factors else "MW",
            "price": f"Price{unit}",
            "amount": f"Amount ({heading['currency']})",
        },
        links={"line": explained, "amount": explained},
        codes="kind reason",
    )
    period, price = map(shown.split().index, ("period", "price"))
    for row, cells in table.rows:
        if row["period"] == WHOLE_DAY:
            cells[period] = Cell("Whole day", "when")
        volume, other_factors = wording.quantity(row["mw"], row["factors"])
        if wording.energy_factors:
            cells[price - 1] = Cell(volume.replace("-", "\N{MINUS SIGN}"), "number")
        if factors:
            cells[price + 1] = Cell(other_factors, "wraps")
        if wording.per_by_kind:
            cells[price] = priced(cells[price], wording.price_unit(row["kind"]))
    return with_period_times(visit, table) if by_period else table
