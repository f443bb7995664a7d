"""The sheets of curtailment trading: a merit order list, look-aheads, and bids and offers."""

from datetime import date
from typing import Generic, NamedTuple, TypeVar

from gatebook.adapters.files.columns import (
    DATE,
    INSTANT,
    NAME,
    POWER,
    PRICE,
    WHOLE_NUMBER,
    Column,
    Layout,
    choice,
)
from gatebook.adapters.files.sheets import Row, Sheet, grouped, whole_sheet
from gatebook.adapters.files.sources import ReadingOptions, Source
from gatebook.adapters.sheets.plans import SheetCommand
from gatebook.domain.curtailment.resources import Relief
from gatebook.domain.curtailment.trading.lists import (
    ConstraintWindow,
    ContractKind,
    LookAhead,
    MarketSide,
    MeritContract,
)
from gatebook.domain.curtailment.trading.orders import SubmitCurtailmentBid, SubmitCurtailmentOffer

Entry = TypeVar("Entry")

_DAY = Column("day", DATE, optional=True)
_WINDOW = ("starts_at", "ends_at", "mw")
_TERMS = ("resource", *_WINDOW, "availability_price", "utilisation_price")

MERIT_ORDER = Layout(
    "curtailment-merit-order",
    (
        _DAY,
        Column("position", WHOLE_NUMBER),
        Column("contract", NAME),
        Column("resource", NAME),
        Column("kind", choice(ContractKind)),
        Column("mw", POWER),
    ),
)
LOOK_AHEADS = Layout(
    "curtailment-look-aheads",
    (
        _DAY,
        Column("constraint", NAME),
        Column("relief", choice(Relief)),
        Column("starts_at", INSTANT, blank=True),
        Column("ends_at", INSTANT, blank=True),
        Column("mw", POWER, blank=True),
        Column("resource", NAME, blank=True),
    ),
)
SUBMISSIONS = Layout(
    "curtailment-submissions",
    (
        Column("side", choice(MarketSide)),
        Column("resource", NAME),
        Column("starts_at", INSTANT),
        Column("ends_at", INSTANT),
        Column("mw", POWER),
        Column("availability_price", PRICE),
        Column("utilisation_price", PRICE),
        Column("baseline_mw", POWER, optional=True),
        Column("replaces", NAME, optional=True),
    ),
)


class SheetList(NamedTuple, Generic[Entry]):
    """All that a sheet has for one day, which is sent as one command."""

    day: date
    entries: tuple[Entry, ...]
    file: str
    row: int


def read_merit_order(
    source: Source, options: ReadingOptions, day: date | None
) -> list[SheetList[MeritContract]]:
    """Places are stated, so sorting a spreadsheet cannot change who is curtailed first."""
    found = []
    with whole_sheet(source, MERIT_ORDER, options) as sheet:
        for rows in grouped(sheet.dated(day), "day"):
            for column in ("position", "contract"):
                sheet.distinct(column, among=rows)
            contracts = tuple(
                MeritContract(row["contract"], row["resource"], row["kind"], row["mw"])
                for row in sorted(rows, key=lambda row: row["position"])
            )
            found.append(SheetList(rows[0]["day"], contracts, sheet.file, rows[0].number))
    return found


def read_look_aheads(
    source: Source, options: ReadingOptions, day: date | None
) -> list[SheetList[LookAhead]]:
    found = []
    with whole_sheet(source, LOOK_AHEADS, options) as sheet:
        for rows in grouped(sheet.dated(day), "day"):
            each = tuple(_look_ahead(sheet, own) for own in grouped(rows, "constraint"))
            found.append(SheetList(rows[0]["day"], each, sheet.file, rows[0].number))
    return found


def _look_ahead(sheet: Sheet, rows: list[Row]) -> LookAhead:
    """A row gives a window, a resource or both. What is repeated counts once."""
    first, windows = rows[0], []
    for row in rows:
        blank = [name for name in _WINDOW if row[name] is None]
        if row["relief"] != first["relief"]:
            sheet.refuse(row.number, "relief", f"Row {first.number} gives it another relief.")
        elif not blank:
            windows.append(ConstraintWindow(*(row[name] for name in _WINDOW)))
        elif len(blank) < len(_WINDOW) or not row["resource"]:
            sheet.refuse(row.number, blank[0], "A window needs starts_at, ends_at and mw.")
    resources = dict.fromkeys(row["resource"] for row in rows if row["resource"])
    return LookAhead(
        first["constraint"], first["relief"], tuple(dict.fromkeys(windows)), tuple(resources)
    )


def read_submissions(source: Source, options: ReadingOptions) -> list[SheetCommand]:
    with whole_sheet(source, SUBMISSIONS, options) as sheet:
        for row in sheet.rows:
            if (row["side"] == MarketSide.SELL) != (row["baseline_mw"] is not None):
                sheet.refuse(row.number, "baseline_mw", "An offer has a baseline, and a bid none.")
    return [SheetCommand(_submission(row), sheet.file, row.number) for row in sheet.rows]


def _submission(row: Row) -> SubmitCurtailmentBid | SubmitCurtailmentOffer:
    terms = [row[name] for name in _TERMS]
    if row["side"] == MarketSide.BUY:
        return SubmitCurtailmentBid(*(*terms, row["replaces"]))
    return SubmitCurtailmentOffer(*(*terms, row["baseline_mw"], row["replaces"]))
