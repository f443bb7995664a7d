"""The report as a PDF: a table for each supplier in each auction, and what it breaches."""

from collections.abc import Callable
from datetime import datetime
from itertools import groupby
from operator import itemgetter
from typing import IO
from zoneinfo import ZoneInfo

from gatebook.adapters.offer_report import cells
from gatebook.adapters.offer_report.contents import Report, Row
from gatebook.adapters.statements.pages import Pages, document
from gatebook.domain.star.products import Segment

LONGEST_LIST = 120
"""A row cannot run over a page, so a longer list of exclusions goes below the table."""

Column = tuple[str, int, Callable[[Row], str]]


def write_pdf(stream: IO[bytes], report: Report) -> None:
    scope, offers = report.scope, report.rows("star_offers", **report.scope.filters)
    with document(stream, "Offer report", landscape=True) as pages:
        pages.heading("Offer report", size=18)
        facts = [("Auction", scope.auction), ("Supplier", scope.supplier)]
        facts += [
            ("Periods starting from", scope.first_day),
            ("Periods starting by", scope.last_day),
        ]
        if at := report.at:
            pages.set_creation_date(datetime.fromisoformat(at))
            facts.append(("As it stood at", f"{_time(at, 'UTC')}, entry {report.seq}"))
        pages.particulars((label, text) for label, text in facts if text)
        pages.paragraph(
            'Each product shows its MW and its price in EUR/MW/h. "4 of 10" means 4 MW retained.'
            if offers
            else "There are no offers."
        )
        for (name, supplier), own in groupby(offers, itemgetter("auction", "organisation")):
            (auction,) = report.rows("star_auctions", auction=name)
            _offer_set(pages, auction, supplier, list(own))
            _breaches(pages, report.rows("star_breaches", auction=name, organisation=supplier))


def _time(text: str, zone: str) -> str:
    return f"{datetime.fromisoformat(text).astimezone(ZoneInfo(zone)):%Y-%m-%d %H:%M:%S %Z}"


def _columns(auction: Row) -> list[Column]:
    def product(slot: str, title: str) -> Column:
        return title, 27, lambda offer: cells.part_text(offer, slot)

    fcr_type: Column = ("FCR type", 21, lambda offer: offer["fcr_type"] or "")
    return [
        ("No.", 14, lambda offer: str(offer["offer"])),
        ("Tariff", 13, itemgetter("tariff")),
        ("Delivery", 25, lambda offer: f"{offer['delivery_type']}, {offer['country']}"),
        *([] if auction["segment"] == Segment.R3 else [fcr_type]),
        *(product(*each) for each in cells.slots_of(auction["segment"]).items()),
        ("Divisible", 17, cells.divisible_text),
        ("Not with", 24, lambda offer: "See below" if _is_long(offer) else offer["not_with"]),
        ("Status", 18, lambda offer: offer["status"].title()),
        ("Received", 40, lambda offer: _time(offer["received_at"], auction["time_zone"])),
        ("Indicator", 19, cells.indicator_text),
    ]


def _is_long(offer: Row) -> bool:
    return len(offer["not_with"]) > LONGEST_LIST


def _offer_set(pages: Pages, auction: Row, supplier: str, offers: list[Row]) -> None:
    pages.heading(f"{auction['auction']}: {supplier}")
    pages.paragraph(
        f"Delivery from {auction['first_day']} to {auction['last_day']}. "
        f"Gate: {_time(auction['gate_at'], auction['time_zone'])}. Stage: {auction['stage']}. "
        f"Offers: {len(offers):,}."
    )
    pages.ln(1)
    titles, widths, texts = zip(*_columns(auction), strict=True)
    rows = [titles, *(tuple(text(offer) for text in texts) for offer in offers)]
    pages.figures(widths, len(widths) - 1, rows, ())
    for offer in filter(_is_long, offers):
        pages.paragraph(f"Offer {offer['offer']} may not be combined with {offer['not_with']}.")


def _breaches(pages: Pages, breaches: list[Row]) -> None:
    if breaches:
        pages.heading("Bidding obligations that are not met", size=10)
    for each in breaches:
        remedy = f" This offer would close the gap: {each['remedy']}." if each["remedy"] else ""
        rejected = f" Rejected: {each['rejected']}." if each["rejected"] else ""
        pages.paragraph(f"Obligation {each['obligation']}. {each['message']}{rejected}{remedy}")
