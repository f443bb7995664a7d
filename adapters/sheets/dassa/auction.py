"""DASSA's sheets: bids, requirements, and units with their qualifications."""

from dataclasses import dataclass, replace
from datetime import date

from msgspec import structs

from gatebook.adapters.files.columns import (
    DATE,
    ID,
    NAME,
    POWER,
    PRICE,
    WHOLE_NUMBER,
    YES_NO,
    Column,
    Layout,
    choice,
)
from gatebook.adapters.files.sheets import Row, Sheet, grouped, whole_sheet
from gatebook.adapters.files.sources import DEFAULT_READING, ReadingOptions, Source
from gatebook.adapters.files.spellings import Spellings
from gatebook.domain.dassa.bids import check_bid
from gatebook.domain.dassa.lots import Bid, Requirement, Step, Worth
from gatebook.domain.dassa.products import UNLIMITED
from gatebook.domain.dassa.requirements import checked_requirement
from gatebook.domain.dassa.rules import Rules, Service
from gatebook.domain.parties import Technology
from gatebook.domain.refusals import RefusedError

MOST_STEPS = 100

_DAY = Column("day", DATE, optional=True)
_QUALITY = Column("quality", NAME, optional=True, default="")

BIDS = Layout(
    "bids",
    (
        Column("unit", NAME),
        Column("zone", NAME, optional=True, default=""),
        Column("service", NAME),
        Column("period", WHOLE_NUMBER),
        Column("price", PRICE),
        Column("up_to_mw", POWER),
        Column("divisible", YES_NO),
        _QUALITY,
        Column("cap_mw", POWER, optional=True),
        _DAY,
    ),
)
_ZONED_BIDS = BIDS._replace(
    columns=tuple(replace(c, optional=False) if c.name == "zone" else c for c in BIDS.columns)
)
REQUIREMENTS = Layout(
    "requirements",
    (
        Column("service", NAME),
        Column("period", WHOLE_NUMBER),
        Column("zone", NAME, blank=True, default=""),
        Column("mw", POWER, blank=True),
        Column("max_mw", POWER, optional=True),
        _QUALITY,
        Column("value", PRICE, optional=True),
        Column("value_up_to_mw", POWER, optional=True),
        _DAY,
    ),
)
UNITS = Layout(
    "units",
    (
        Column("organisation", ID),
        Column("unit", NAME),
        Column("zone", NAME),
        Column("technology", choice(Technology)),
        Column("capacity_mw", POWER, optional=True),
        Column("priority_dispatch", YES_NO, optional=True),
        Column("service", NAME),
        Column("mw", POWER),
        _QUALITY,
    ),
)


@dataclass(frozen=True)
class SheetBid:
    unit: str
    zone: str
    """Empty if the sheet does not say."""
    day: date | None
    bid: Bid
    file: str
    rows: tuple[int, ...]
    """The row of each step, in the steps' order."""


@dataclass(frozen=True)
class SheetRequirement:
    day: date | None
    requirement: Requirement
    file: str
    rows: tuple[int, ...]


@dataclass(frozen=True)
class SheetQualification:
    service: str
    volume_kw: int
    quality: str
    row: int


@dataclass(frozen=True)
class SheetUnit:
    organisation: str
    unit: str
    zone: str
    technology: Technology
    capacity_kw: int
    priority_dispatch: bool
    qualifications: tuple[SheetQualification, ...]
    file: str
    rows: tuple[int, ...]


def read_bids(
    source: Source,
    options: ReadingOptions = DEFAULT_READING,
    *,
    zoned: bool = False,
    spellings: Spellings | None = None,
) -> list[SheetBid]:
    """With `zoned`, every row must name its zone, as there is no register to look it up in."""
    bids = []
    with whole_sheet(source, _ZONED_BIDS if zoned else BIDS, options, spellings) as sheet:
        by_unit = grouped(sheet.rows, "unit")
        zones = {own[0]["unit"]: sheet.agreed(own, "zone") or "" for own in by_unit}
        for rows in grouped(_in_periods(sheet), "day", "unit", "service", "period", "quality"):
            rows.sort(key=lambda row: row["up_to_mw"])
            first, cap_kw = rows[0], sheet.agreed(rows, "cap_mw")
            steps = tuple(Step(row["price"], row["up_to_mw"], row["divisible"]) for row in rows)
            bid = Bid(first["service"], first["period"], steps, first["quality"], cap_kw)
            _check_steps(sheet, bid, rows)
            unit = first["unit"]
            bids.append(SheetBid(unit, zones[unit], first["day"], bid, sheet.file, _numbers(rows)))
    return bids


def _check_steps(sheet: Sheet, bid: Bid, rows: list[Row]) -> None:
    """Tries the bid a step longer each time, to find the row at which it goes wrong."""
    rules = _widest_rules(bid.service, bid.quality)
    for count, row in enumerate(rows, 1):
        try:
            check_bid(rules, structs.replace(bid, steps=bid.steps[:count]))
        except RefusedError as error:
            sheet.refuse(row.number, _column_at_fault(bid, count), error)
            return


def _column_at_fault(bid: Bid, count: int) -> str:
    if bid.cap_kw is not None and bid.cap_kw < 0:
        return "cap_mw"
    falls = count > 1 and bid.steps[count - 1].price_cents < bid.steps[count - 2].price_cents
    return "price" if falls else "up_to_mw"


def read_requirements(
    source: Source, options: ReadingOptions = DEFAULT_READING, spellings: Spellings | None = None
) -> list[SheetRequirement]:
    found = []
    with whole_sheet(source, REQUIREMENTS, options, spellings) as sheet:
        for rows in grouped(_in_periods(sheet), "day", "service", "period", "zone", "quality"):
            first = rows[0]
            requirement = Requirement(
                first["service"],
                first["period"],
                sheet.agreed(rows, "mw") or 0,
                first["zone"],
                first["quality"],
                sheet.agreed(rows, "max_mw"),
                _value_function(sheet, rows),
            )
            try:
                checked_requirement(_widest_rules(first["service"], first["quality"]), requirement)
            except RefusedError as error:
                sheet.refuse(first.number, "mw" if requirement.volume_kw < 0 else None, error)
            found.append(SheetRequirement(first["day"], requirement, sheet.file, _numbers(rows)))
    return found


def _value_function(sheet: Sheet, rows: list[Row]) -> tuple[Worth, ...]:
    steps, plain = [], []
    for row in rows:
        blank = [name for name in ("value", "value_up_to_mw") if row[name] is None]
        if len(blank) == 1:
            sheet.refuse(row.number, blank[0], "Give both value and value_up_to_mw, or neither.")
        elif blank:
            plain.append(row.number)
        else:
            steps.append(Worth(row["value"], row["value_up_to_mw"]))
    for number in plain[1:]:
        sheet.refuse(number, None, f"Row {plain[0]} has this service, period and zone already.")
    return tuple(sorted(steps, key=lambda worth: worth.up_to_kw))


def read_units(source: Source, options: ReadingOptions = DEFAULT_READING) -> list[SheetUnit]:
    with whole_sheet(source, UNITS, options) as sheet:
        return [_unit(sheet, rows) for rows in grouped(sheet.rows, "unit")]


def _unit(sheet: Sheet, rows: list[Row]) -> SheetUnit:
    sheet.distinct("service", among=rows)
    for row in rows:
        if row["mw"] < 0:
            sheet.refuse(row.number, "mw", "The volume must be 0 MW or more.")
    capacity_kw = sheet.agreed(rows, "capacity_mw")
    if capacity_kw is None:
        capacity_kw = max(row["mw"] for row in rows)
    if capacity_kw <= 0:
        sheet.refuse(rows[0].number, "capacity_mw", "A unit's capacity must be above 0 MW.")
    return SheetUnit(
        sheet.agreed(rows, "organisation"),
        rows[0]["unit"],
        sheet.agreed(rows, "zone"),
        sheet.agreed(rows, "technology"),
        capacity_kw,
        bool(sheet.agreed(rows, "priority_dispatch")),
        tuple(SheetQualification(r["service"], r["mw"], r["quality"], r.number) for r in rows),
        sheet.file,
        _numbers(rows),
    )


def _widest_rules(service: str, quality: str) -> Rules:
    """What these refuse, any venue would."""
    services = (Service(service, UNLIMITED, -UNLIMITED, (quality,) if quality else ()),)
    return Rules(services, max_steps=MOST_STEPS)


def _in_periods(sheet: Sheet) -> list[Row]:
    for row in sheet.rows:
        if not row["period"]:
            sheet.refuse(row.number, "period", "Periods are numbered from 1.")
    return [row for row in sheet.rows if row["period"]]


def _numbers(rows: list[Row]) -> tuple[int, ...]:
    return tuple(row.number for row in rows)
