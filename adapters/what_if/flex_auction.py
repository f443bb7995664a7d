"""A flexibility auction, cleared from a sheet."""

from decimal import Decimal

from gatebook.adapters.files.columns import NAME, POWER, PRICE, Column, Layout
from gatebook.adapters.files.problems import Problem
from gatebook.adapters.files.sheets import problem_at, whole_sheet
from gatebook.adapters.files.sources import ReadingOptions, Source
from gatebook.adapters.problems import UnusableError
from gatebook.adapters.tables import Cell, Table
from gatebook.domain.flex.clearing import FlexBid, FlexOutcome, check_bid
from gatebook.domain.quantities import MONEY, MW, Scale
from gatebook.domain.refusals import RefusedError

BIDS = Layout("bids", (Column("provider", NAME), Column("mw", POWER), Column("price", PRICE)))


def amount(flag: str, text: str, scale: Scale) -> int:
    try:
        count = scale.parse(text)
    except RefusedError as error:
        raise UnusableError(f"{flag}: {error}") from None
    if count < 0:
        raise UnusableError(f"{flag} must not be below 0.")
    return count


def read_bids(
    source: Source, cap_cents: int | None, options: ReadingOptions
) -> tuple[list[FlexBid], list[Problem]]:
    """With them, those over the cap. As in a venue, the auction goes on without these."""
    bids, refused = [], []
    with whole_sheet(source, BIDS, options) as sheet:
        for row in sheet.rows:
            try:
                check_bid(row["mw"], row["price"], cap_cents)
            except RefusedError as error:
                if row["mw"] > 0:
                    refused.append(problem_at(sheet.file, row.number, "price", error))
                else:
                    sheet.refuse(row.number, "mw", error)
            else:
                bids.append(FlexBid(row["provider"], row["mw"], row["price"]))
    return bids, refused


def facts_of(outcome: FlexOutcome) -> dict[str, Cell]:
    return {
        "cleared_mw": _mw(outcome.volume_kw),
        "price": _price(outcome.price_cents),
        "average_price": _price(outcome.average_price_cents),
    }


def tables_of(outcome: FlexOutcome, refused: list[Problem]) -> list[Table]:
    awards = [
        (each.bid.provider, _mw(each.accepted_kw), _price(each.paid_cents))
        for each in outcome.stack
        if each.accepted_kw
    ]
    stack = [
        (e.bid.provider, _mw(e.bid.volume_kw), _price(e.bid.price_cents), _mw(e.accepted_kw))
        for e in outcome.stack
    ]
    return [
        Table("awards", ("provider", "mw", "price"), awards),
        Table("stack", ("provider", "mw", "price", "accepted_mw"), stack),
        Table("refused", ("row", "code", "cause"), [(p.row, p.code, p.cause) for p in refused]),
    ]


def _mw(volume_kw: int) -> Decimal:
    return Decimal(MW.text(volume_kw))


def _price(cents: int | None) -> Decimal | None:
    return None if cents is None else Decimal(MONEY.text(cents))
