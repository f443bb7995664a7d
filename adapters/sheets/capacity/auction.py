"""The capacity auction's sheets: offers, the demand curve and locational constraints."""

from dataclasses import dataclass, replace

from gatebook.adapters.files.columns import (
    NAME,
    POWER,
    PRICE,
    WHOLE_NUMBER,
    YES_NO,
    Column,
    Layout,
)
from gatebook.adapters.files.problems import Problem, quoted
from gatebook.adapters.files.sheets import Row, Sheet, grouped, whole_sheet
from gatebook.adapters.files.sources import DEFAULT_READING, ReadingOptions, Source
from gatebook.adapters.files.spellings import Spellings
from gatebook.domain.capacity.auction.stack import Constraint, check_demand, check_shape, enclosing
from gatebook.domain.capacity.auction.terms import Corner, OfferStep
from gatebook.domain.refusals import RefusedError

MOST_STEPS = 20
MOST_YEARS = 20
"""No venue's rules allow more than these."""
MOST_CONSTRAINTS = 100

CAPACITY_OFFERS = Layout(
    "offers",
    (
        Column("unit", NAME),
        Column("area", NAME, optional=True, default=""),
        Column("price", PRICE),
        Column("up_to_mw", POWER),
        Column("flexible", YES_NO),
        Column("new", YES_NO, optional=True, default=False),
        Column("years", WHOLE_NUMBER, optional=True, default=1),
        Column("clean", YES_NO, optional=True, default=False),
        Column("exempt", YES_NO, optional=True, default=False),
    ),
)
PLACED_OFFERS = CAPACITY_OFFERS._replace(
    columns=tuple(
        replace(column, optional=False, blank=True) if column.name == "area" else column
        for column in CAPACITY_OFFERS.columns
    )
)
DEMAND = Layout("demand", (Column("mw", POWER), Column("price", PRICE)))
CONSTRAINTS = Layout(
    "constraints",
    (Column("area", NAME), Column("mw", POWER), Column("within", NAME, optional=True, default="")),
)


@dataclass(frozen=True)
class SheetOffer:
    """`clean`, `exempt` and `rows` have an item for each step. A venue needs only the steps."""

    unit: str
    area: str
    steps: tuple[OfferStep, ...]
    clean: tuple[bool, ...]
    exempt: tuple[bool, ...]
    file: str
    rows: tuple[int, ...]


def read_offers(
    source: Source,
    options: ReadingOptions = DEFAULT_READING,
    *,
    placed: bool = False,
    most_steps: int = MOST_STEPS,
    most_years: int = MOST_YEARS,
    spellings: Spellings | None = None,
) -> list[SheetOffer]:
    """With `placed`, there must be an `area` column, as there is no register to look it up in."""
    layout = PLACED_OFFERS if placed else CAPACITY_OFFERS
    with whole_sheet(source, layout, options, spellings) as sheet:
        rising = sorted(sheet.rows, key=lambda row: (row["unit"], row["up_to_mw"]))
        offers = [_offer(sheet, rows) for rows in grouped(rising, "unit")]
        for offer in offers:
            _check_steps(sheet, offer, most_steps, most_years)
    return offers


def _offer(sheet: Sheet, rows: list[Row]) -> SheetOffer:
    return SheetOffer(
        rows[0]["unit"],
        sheet.agreed(rows, "area", ""),
        tuple(
            OfferStep(r["price"], r["up_to_mw"], r["flexible"], r["new"], r["years"]) for r in rows
        ),
        tuple(row["clean"] for row in rows),
        tuple(row["exempt"] for row in rows),
        sheet.file,
        tuple(row.number for row in rows),
    )


def _check_steps(sheet: Sheet, offer: SheetOffer, most_steps: int, most_years: int) -> None:
    """Tries the offer a step longer each time, to find the row at which it goes wrong."""
    for count, number in enumerate(offer.rows, 1):
        steps = offer.steps if count > most_steps else offer.steps[:count]
        try:
            check_shape(offer.unit, steps, most_steps, most_years)
        except RefusedError as error:
            sheet.refuse(number, None if count > most_steps else _column_at_fault(steps), error)
            return


def _column_at_fault(steps: tuple[OfferStep, ...]) -> str:
    before, step = (OfferStep(0, 0, flexible=False), *steps)[-2:]
    if step.up_to_kw <= before.up_to_kw:
        return "up_to_mw"
    if step.price_cents < before.price_cents:
        return "price"
    return "flexible" if before.flexible and not step.flexible else "years"


def read_demand(source: Source, options: ReadingOptions = DEFAULT_READING) -> tuple[Corner, ...]:
    """The corners may come in any order."""
    with whole_sheet(source, DEMAND, options) as sheet:
        rows = sorted(sheet.rows, key=lambda row: (row["mw"], -row["price"]))
        corners = tuple(Corner(row["mw"], row["price"]) for row in rows)
        if not sheet.problems:
            _check_corners(sheet, rows, corners)
    return corners


def _check_corners(sheet: Sheet, rows: list[Row], corners: tuple[Corner, ...]) -> None:
    if rows and rows[0]["mw"]:
        sheet.refuse(rows[0].number, "mw", "The demand curve must start at 0 MW.")
    for before, row in zip(rows[:1] + rows, rows, strict=False):
        if row["price"] < 0:
            sheet.refuse(row.number, "price", "The demand curve's price must be 0 or more.")
        elif row["price"] > before["price"]:
            cause = f"The demand curve must not rise, and row {before.number} is cheaper."
            sheet.refuse(row.number, "price", cause)
    try:
        check_demand(corners)
    except RefusedError as error:
        if not sheet.problems:
            sheet.problems.append(Problem(sheet.file, None, None, str(error), error.refusal.code))


def read_constraints(
    source: Source, options: ReadingOptions = DEFAULT_READING, spellings: Spellings | None = None
) -> tuple[Constraint, ...]:
    with whole_sheet(source, CONSTRAINTS, options, spellings) as sheet:
        rows = sheet.rows[:MOST_CONSTRAINTS]
        first = {row["area"]: row for row in sheet.distinct("area", among=rows)}
        for row in rows:
            if row["mw"] < 0:
                sheet.refuse(row.number, "mw", "The minimum must be 0 MW or more.")
        for row in sheet.rows[MOST_CONSTRAINTS:][:1]:
            sheet.refuse(row.number, None, f"An auction has at most {MOST_CONSTRAINTS} areas.")
        found = tuple(Constraint(a, first[a]["mw"], first[a]["within"]) for a in sorted(first))
        for each in found:
            if each.area in enclosing(found, each.within):
                cause = f"This puts {quoted(each.area)} within itself."
                sheet.refuse(first[each.area].number, "within", cause)
    return found
