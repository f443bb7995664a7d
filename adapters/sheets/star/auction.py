"""STAR's sheets: offers for R3 or for FCR/R2, and the demand."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

from msgspec.structs import replace

from gatebook.adapters.files.columns import (
    NAME,
    POWER,
    PRICE,
    WHOLE_NUMBER,
    YES_NO,
    Column,
    Kind,
    Layout,
    Style,
    choice,
    folded,
)
from gatebook.adapters.files.grids import Line, name_of, read_grid
from gatebook.adapters.files.headers import Fitting
from gatebook.adapters.files.problems import CellError, Problem, SheetError, UnreadableError, quoted
from gatebook.adapters.files.sheets import Row, Sheet, whole_sheet
from gatebook.adapters.files.sources import Raw, ReadingOptions, Source
from gatebook.adapters.files.spellings import Spellings
from gatebook.domain.refusals import RefusedError
from gatebook.domain.star.offers import OfferLine, OfferPart, check_line, check_references
from gatebook.domain.star.products import (
    FCR_TYPES,
    WHOLE_MW,
    DeliveryType,
    Demand,
    Need,
    Reserve,
    Segment,
    Tariff,
)
from gatebook.domain.star.rules import MOST_MW

HIGHEST_PRICE_CENTS = 100_000_00
MOST_OFFERS = 1000
"""No venue's rules allow more than these."""

PRODUCT_COLUMNS: dict[Segment, dict[str, Reserve | None]] = {
    Segment.R3: {"standard": Reserve.R3_STANDARD, "flex": Reserve.R3_FLEX},
    Segment.FCR_R2: {"fcr": None, "r2_up": Reserve.R2_UP, "r2_down": Reserve.R2_DOWN},
}
"""How each pair of `_mw` and `_price` columns starts. A row names its own FCR type."""

SUPPLIER = Column("supplier", NAME)

_ALL = {"all": None, "allcipu": DeliveryType.CIPU, "allnoncipu": DeliveryType.NON_CIPU}


class _NotWith(NamedTuple):
    numbers: tuple[int, ...] = ()
    is_all: bool = False
    delivery_type: DeliveryType | None = None


def _not_with(cell: Raw, style: Style) -> _NotWith:
    if folded(cell) in _ALL:
        return _NotWith((), True, _ALL[folded(cell)])
    numbers = [
        re.fullmatch(r"\s*([0-9]{1,9})(\.0)?\s*", e) for e in str(cell).strip(";").split(";")
    ]
    if not all(numbers):
        cause = f"{quoted(cell)} must be offer numbers such as 2;5, All, All CIPU or All non-CIPU."
        raise CellError("bad_row", cause)
    return _NotWith(tuple(sorted({int(each[1]) for each in numbers if each})))


def _product_columns(segment: Segment, *, optional: bool = False) -> Iterator[Column]:
    if segment is Segment.FCR_R2:
        yield Column("fcr_type", choice(FCR_TYPES), blank=True, optional=optional)
    for start in PRODUCT_COLUMNS[segment]:
        yield Column(f"{start}_mw", POWER, blank=True, optional=optional, default=0)
        yield Column(f"{start}_price", PRICE, blank=True, optional=optional)


def offers_layout(name: str, leading: Sequence[Column], segment: Segment | None = None) -> Layout:
    """With no segment, it has the columns of both."""
    products = (
        _product_columns(segment)
        if segment
        else (
            column for each in PRODUCT_COLUMNS for column in _product_columns(each, optional=True)
        )
    )
    delivery_types = {f"{start}{each}": each for start in ("", "R3 ") for each in DeliveryType}
    columns = (
        *leading,
        Column("offer", WHOLE_NUMBER),
        Column("tariff", choice(Tariff)),
        *products,
        Column("divisible", YES_NO),
        Column(
            "delivery_type", choice(delivery_types), optional=True, default=DeliveryType.NON_CIPU
        ),
        Column(
            "not_with",
            Kind(_not_with, holds="Offer numbers such as 2;5, or All"),
            optional=True,
            default=_NotWith(),
        ),
        Column("country", NAME, optional=True, default="BE"),
    )
    return Layout(name, columns)


class SheetLine(NamedTuple):
    line: OfferLine
    row: int


class OfferSheet(NamedTuple):
    file: str
    segment: Segment
    sets: dict[tuple[str, ...], list[SheetLine]]
    """By the values of the leading columns, which say whose offers they are."""


def read_offers(
    source: Source,
    options: ReadingOptions,
    leading: Sequence[Column] = (SUPPLIER,),
    *,
    complete: bool = True,
    name: str = "offers",
) -> OfferSheet:
    """Unless it is `complete`, a sheet may name offers that it does not hold."""
    segment = _segment_of(source, options, offers_layout(name, leading))
    sets: dict[tuple[str, ...], dict[int, SheetLine]] = {}
    layout = offers_layout(name, leading, segment)
    with whole_sheet(source, layout, options, Spellings("supplier", "country")) as sheet:
        for row in sheet.rows:
            own = sets.setdefault(tuple(row[each.name] for each in leading), {})
            if not row["offer"]:
                sheet.refuse(row.number, "offer", "Offers are numbered from 1.")
            elif earlier := own.get(row["offer"]):
                sheet.refuse(row.number, "offer", f"Row {earlier.row} has this offer already.")
            else:
                own[row["offer"]] = SheetLine(_line(sheet, row, segment), row.number)
                if len(own) == MOST_OFFERS + 1:
                    cause = f"A supplier may make {MOST_OFFERS:,} offers at most."
                    sheet.refuse(row.number, "offer", cause)
        if complete and not sheet.problems:
            for own in sets.values():
                _check_references(sheet, own)
    return OfferSheet(sheet.file, segment, {key: list(own.values()) for key, own in sets.items()})


def _segment_of(source: Source, options: ReadingOptions, both: Layout) -> Segment:
    fitting = Fitting(both, options)
    found: list[Segment] = []
    # The full reading that follows says why a file cannot be read.
    with suppress(UnreadableError):
        header, rows, *_ = read_grid(source, fitting, options)
        named = {*header.places, *fitting.fills}
        found = [s for s in Segment if any(f"{e}_mw" in named for e in PRODUCT_COLUMNS[s])]
        if len(found) > 1:
            found = [s for s in found if _is_used(s, header.places, rows())]
    if len(found) > 1:
        cause = "It has volumes of both R3 and FCR/R2. Each auction needs a sheet of its own."
        raise SheetError([Problem(name_of(source), None, None, cause)])
    return found[0] if found else Segment.R3


def _is_used(segment: Segment, places: dict[str, int], rows: Iterator[Line]) -> bool:
    own = [places[name] for each in PRODUCT_COLUMNS[segment] if (name := f"{each}_mw") in places]
    return any(str(cells[p]) not in ("", "0") for _, cells in rows for p in own if p < len(cells))


def _line(sheet: Sheet, row: Row, segment: Segment) -> OfferLine:
    known, not_with = len(sheet.problems), row["not_with"]
    parts = tuple(_parts(sheet, row, segment))
    line = OfferLine(
        row["tariff"],
        parts,
        row["offer"],
        row["divisible"],
        row["delivery_type"],
        not_with.numbers,
        not_with.is_all,
        row["country"],
    )
    if not_with.delivery_type and segment is Segment.FCR_R2:
        sheet.refuse(row.number, "not_with", "FCR/R2 offers take All, with no delivery type.")
    elif not_with.delivery_type not in (None, line.delivery_type):
        cause = f"A {line.delivery_type} offer cannot exclude offers of another delivery type."
        sheet.refuse(row.number, "not_with", cause)
    if len(sheet.problems) == known:
        _check_line(sheet, row, None, line, segment)
    return line


def _parts(sheet: Sheet, row: Row, segment: Segment) -> Iterator[OfferPart]:
    for start, fixed in PRODUCT_COLUMNS[segment].items():
        volume, price = f"{start}_mw", f"{start}_price"
        if not row[volume]:
            continue
        product = fixed or row["fcr_type"]
        if product is None or row[price] is None:
            column = price if product else "fcr_type"
            sheet.refuse(row.number, column, f"It is blank, but {volume} is not 0.")
            continue
        # Each cell is tried beside a harmless value, to tell which column is at fault.
        for column, terms in ((volume, (row[volume], 0)), (price, (WHOLE_MW, row[price]))):
            alone = OfferLine(row["tariff"], (OfferPart(product, *terms),), row["offer"])
            _check_line(sheet, row, column, alone, segment)
        yield OfferPart(product, row[volume], row[price])


def _check_line(
    sheet: Sheet, row: Row, column: str | None, line: OfferLine, segment: Segment
) -> None:
    try:
        check_line(line, segment, HIGHEST_PRICE_CENTS)
    except RefusedError as error:
        sheet.refuse(row.number, column, error)


def _check_references(sheet: Sheet, own: dict[int, SheetLine]) -> None:
    bare = {number: replace(each.line, not_with=()) for number, each in own.items()}
    for line, row in own.values():
        named = (bare[each] for each in line.not_with if each in bare and each != line.number)
        try:
            check_references([line, *named])
        except RefusedError as error:
            sheet.refuse(row, "not_with", error)


def demand_layout(segment: Segment) -> Layout:
    needs = choice(each for each in Need if each.segment is segment)
    columns = (Column("product", needs), Column("tariff", choice(Tariff)), Column("mw", POWER))
    return Layout("demand", columns)


def read_demand(source: Source, options: ReadingOptions, segment: Segment) -> tuple[Demand, ...]:
    with whole_sheet(source, demand_layout(segment), options) as sheet:
        sheet.distinct("product", "tariff")
        for row in sheet.rows:
            if row["mw"] % WHOLE_MW or not 0 <= row["mw"] <= MOST_MW * WHOLE_MW:
                sheet.refuse(row.number, "mw", f"Demand is in whole MW, from 0 to {MOST_MW:,}.")
        return tuple(Demand(row["product"], row["tariff"], row["mw"]) for row in sheet.rows)
