"""A statement's invoice. It holds only what was so at its issue, so every copy says the same."""

from collections import defaultdict
from datetime import datetime
from decimal import Decimal
from typing import IO

from gatebook.adapters.statements.contents import NOTHING, Contents, SecondaryPayment, market_text
from gatebook.adapters.statements.pages import Pages, document
from gatebook.domain.statements import RunKind

ISSUER = "The system operator"


def write_invoice(stream: IO[bytes], contents: Contents) -> None:
    heading = contents.heading
    title = f"Invoice {heading['invoice']}"
    if not heading["invoice"]:
        title = f"Indicative statement {contents.name}: not an invoice"
    with document(stream, title) as pages:
        pages.set_creation_date(datetime.fromisoformat(heading["issued_at"]))
        pages.heading(title, size=18)
        pages.particulars(_particulars(contents))
        _summary(pages, contents)
        _missing(pages, heading["missing"])
        _memo(pages, list(contents.secondary_payments()))


def _particulars(contents: Contents) -> list[tuple[str, str]]:
    heading = contents.heading
    total, owner = heading["total"], heading["organisation"]
    payer, payee = (owner, "the system operator") if total < 0 else ("the system operator", owner)
    rows = [
        ("Issued by", ISSUER),
        ("Participant", contents.participant),
        ("Participant's id", owner),
        ("Market", market_text(heading)),
        ("Statement", f"{contents.name} ({heading['kind']}), from run {heading['run']}"),
        ("Period", f"{heading['first_day']} to {heading['last_day']}"),
        ("Issued at", _time(heading["issued_at"])),
    ]
    amount = f"{abs(total):,} {heading['currency']}"
    if not heading["invoice"]:
        return [*rows, ("Indicated", f"{amount} to {payee}. Nothing is payable on this statement.")]
    return [
        *rows,
        ("Due date", heading["due_on"]),
        ("Disputes close at", _time(heading["disputes_close_at"])),
        ("Amount due", f"{amount}, payable by {payer} to {payee}" if total else amount),
    ]


def _time(text: str) -> str:
    return f"{datetime.fromisoformat(text):%Y-%m-%d %H:%M} UTC"


def _summary(pages: Pages, contents: Contents) -> None:
    heading = contents.heading
    pages.heading("Summary")
    note = "A positive amount is owed to the participant."
    if heading["kind"] == RunKind.RESETTLEMENT:
        note += " These are the differences from the earlier invoices for the period."
    pages.paragraph(note)
    pages.ln(1)
    wording, amount_in = contents.wording, f"Amount, {heading['currency']}"
    places = 6 if wording.energy_factors else 3
    rows = [(wording.unit, wording.service, "Kind", "Lines", wording.summed_mw, amount_in)]
    rows += (
        (unit, service, kind.replace("_", " "), f"{lines:,}", f"{mw:,.{places}f}", _amount(amount))
        for unit, service, kind, lines, mw, amount in contents.subtotals()
    )
    total = ("Total", "", "", f"{heading['lines']:,}", "", f"{heading['total']:,}")
    pages.figures((38, 31, 36, 14, 26, 29), 3, rows, total)


def _amount(amount: Decimal | None) -> str:
    return "no amount" if amount is None else f"{amount:,}"


def _missing(pages: Pages, gaps: str) -> None:
    if gaps:
        pages.heading("Missing data")
        for gap in gaps.split("; "):
            pages.paragraph(f"- {gap}")
        pages.paragraph("A line with no amount adds nothing until the data comes and is settled.")


def _memo(pages: Pages, payments: list[SecondaryPayment]) -> None:
    if not payments:
        return
    pages.heading("Memo: secondary trades")
    pages.paragraph(
        "Reported, not settled: these are paid between the two sides, and are no part of the total."
    )
    if unpriced := sum(each.amount_eur is None for each in payments):
        pages.paragraph(f"Trades that reported no price, and so have no amount here: {unpriced:,}.")
    pages.ln(1)
    by_party: defaultdict[str, list[SecondaryPayment]] = defaultdict(list)
    for each in payments:
        by_party[each.counterparty].append(each)
    rows = [("Counterparty", "Trades", "For sales, EUR", "For purchases, EUR", "Net, EUR")]
    rows += (_memo_row(party, own) for party, own in sorted(by_party.items()))
    pages.figures((54, 18, 34, 36, 32), 1, rows, _memo_row("All", payments))


def _memo_row(name: str, payments: list[SecondaryPayment]) -> tuple[str, str, str, str, str]:
    def total(*sides: str) -> str:
        amounts = (each.amount_eur or Decimal(0) for each in payments if each.side in sides)
        return f"{sum(amounts, NOTHING):,}"

    return name, f"{len(payments):,}", total("seller"), total("buyer"), total("seller", "buyer")
