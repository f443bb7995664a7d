"""STAR's bidding obligations, applied to a sheet."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple, cast

from gatebook.adapters.problems import UnusableError
from gatebook.adapters.sheets.star.auction import HIGHEST_PRICE_CENTS, PRODUCT_COLUMNS, OfferSheet
from gatebook.adapters.tables import Cell, Table
from gatebook.adapters.what_if.flags import flag_amount
from gatebook.adapters.what_if.results import money, mw
from gatebook.domain.quantities import MW
from gatebook.domain.star.obligations import Breach, breaches
from gatebook.domain.star.offers import OfferLine
from gatebook.domain.star.products import WHOLE_MW, Reserve, Segment
from gatebook.domain.star.rules import MOST_MW, StarRules

RULES = StarRules(price_cap_cents=HIGHEST_PRICE_CENTS)


class Verdict(NamedTuple):
    supplier: str
    line: OfferLine
    breaches: list[Breach]
    """Those for which it is rejected."""


def verdicts_on(sheet: OfferSheet, cipu_start_mw: Sequence[str]) -> list[Verdict]:
    """`cipu_start_mw` has an `MW` for every supplier, or a `SUPPLIER=MW` for one."""
    starts_kw = {"": RULES.step_kw(Reserve.R3_STANDARD)}
    for given in cipu_start_mw:
        name, _, start = given.rpartition("=")
        if name and (name,) not in sheet.sets:
            raise UnusableError(f"--cipu-start-mw: the sheet has no supplier {name[:80]!r}.")
        starts_kw[name] = flag_amount("--cipu-start-mw", MW, start, WHOLE_MW, MOST_MW * WHOLE_MW)
    verdicts: list[Verdict] = []
    for (supplier,), own in sheet.sets.items():
        by_number = {each.line.number: Verdict(supplier, each.line, []) for each in own}
        start_kw = starts_kw.get(supplier, starts_kw[""])
        for breach in breaches([each.line for each in own], RULES, start_kw):
            for number in breach.rejected:
                by_number[number].breaches.append(breach)
        verdicts += by_number.values()
    return verdicts


def status_table(name: str, verdicts: Iterable[Verdict]) -> Table:
    rows = [
        (
            each.supplier,
            each.line.number,
            "Rejected" if each.breaches else "Checked",
            _reasons(each),
        )
        for each in verdicts
    ]
    return Table(name, ["supplier", "offer", "status", "reasons"], rows)


def _reasons(verdict: Verdict) -> Cell:
    """A list in JSON. The other formats join it."""
    reasons = (
        f"Obligation {each.obligation}: {each.message}"
        if verdict.line.number in each.at_fault
        else f"Obligation {each.obligation}: it falls with offer {each.at_fault[-1]}."
        for each in verdict.breaches
    )
    return cast(Cell, list(dict.fromkeys(reasons)))


def remedy_table(segment: Segment, verdicts: Iterable[Verdict]) -> Table:
    """In the columns of the offers sheet."""
    remedies = dict.fromkeys(
        (each.supplier, breach.remedy) for each in verdicts for breach in each.breaches
    )
    products = product_columns(segment, ("mw", "price"))
    rows = [
        (name, line.tariff.value, *_terms(line), line.divisible, line.delivery_type.value)
        for name, line in remedies
        if line
    ]
    return Table("remedies", ["supplier", "tariff", *products, "divisible", "delivery_type"], rows)


def product_columns(segment: Segment, endings: Sequence[str]) -> list[str]:
    columns = [f"{start}_{ending}" for start in PRODUCT_COLUMNS[segment] for ending in endings]
    return columns if segment is Segment.R3 else ["fcr_type", *columns]


def product_cells(
    line: OfferLine, cells: dict[Reserve, list[Cell]], absent: list[Cell]
) -> list[Cell]:
    """To go under `product_columns`."""
    row: list[Cell] = [] if line.segment is Segment.R3 else [line.fcr_type and line.fcr_type.value]
    for fixed in PRODUCT_COLUMNS[line.segment].values():
        product = fixed or line.fcr_type
        row += cells.get(product, absent) if product else absent
    return row


def _terms(line: OfferLine) -> list[Cell]:
    terms: dict[Reserve, list[Cell]] = {
        each.product: [mw(each.volume_kw), money(each.price_cents)] for each in line.parts
    }
    return product_cells(line, terms, [0, None])
