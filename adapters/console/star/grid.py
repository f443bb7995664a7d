"""The grid in which a supplier edits its offers: what it shows, and what comes back from it."""

import re
from collections.abc import Iterator
from hashlib import sha256
from typing import Any

from gatebook.adapters.console.command_forms import row_numbers
from gatebook.adapters.console.visit import Row, Visit, whole_number
from gatebook.adapters.offer_report.cells import slots_of
from gatebook.domain.refusals import Ground
from gatebook.domain.star.products import FCR_TYPES, Tariff
from gatebook.projections.star.lines import ALL, SLOTS, slot_of

BAD_GRID_ROW = Ground("bad_grid_row", "{row} cannot be saved: {problem}.")

BLANK_ROWS = 3

_FIGURES = [f"{slot}_{figure}" for slot in SLOTS for figure in ("mw", "price")]
_FIELDS = ("tariff", "delivery_type", "country", "fcr_type", *_FIGURES, "not_with", "divisible")

Cells = dict[str, str]


class Grid:
    """A product has columns if the contract allows it, or if an offer still has it."""

    def __init__(self, segment: str, contract: list[Row], offers: list[Row]) -> None:
        slots = slots_of(segment)
        allowed = [row for row in contract if slot_of(row["product"]) in slots]
        products = {row["product"] for row in allowed}
        used = {slot for slot in slots for offer in offers if offer[f"{slot}_mw"]}
        used |= set(map(slot_of, products))
        self.may_add = bool(allowed)
        self.slots = {slot: title for slot, title in slots.items() if slot in used}
        self.tariffs = list(Tariff)
        self.fcr_types = [each for each in FCR_TYPES if each in products]
        self.delivery_types = sorted({row["delivery_type"] for row in allowed}, reverse=True)
        self.country = contract[0]["country"] if contract else ""
        self.rows = [(offer, cells_of(offer)) for offer in offers]

    @staticmethod
    def new_rows(refilled: dict[str, list[str]]) -> list[int]:
        """A refused form comes back with all the rows that were added to it."""
        return row_numbers(refilled, "new") or list(range(BLANK_ROWS))


def cells_of(line: Row) -> Cells:
    """`seen` tells later whether the row was edited, so an old page undoes nobody's change."""
    cells = {name: str(line[name] or "") for name in _FIELDS[:4]}
    for name in (each for each in _FIGURES if line[each] is not None):
        cells[name] = f"{line[name]:.0f}" if name.endswith("_mw") else str(line[name])
    cells |= {"not_with": line["not_with_given"], "divisible": "true" if line["divisible"] else ""}
    return cells | {"seen": _fingerprint(cells)}


def _fingerprint(cells: Cells) -> str:
    return sha256(ascii([cells.get(name, "") for name in _FIELDS]).encode()).hexdigest()[:16]


def changes(visit: Visit) -> tuple[list[dict[str, Any]], list[int]]:
    """The lines that are new or edited, as on the wire, and the numbers of those to delete."""
    lines, deleted = [], []
    for number, cells in _posted(visit, "offer"):
        if cells["delete"]:
            deleted.append(number)
        elif cells["seen"] != _fingerprint(cells):
            lines.append(_line(f"Offer {number}", cells) | {"number": number})
    for index, cells in _posted(visit, "new"):
        if any(cells[name] for name in _FIGURES):
            lines.append(_line(f"New row {index + 1}", cells))
    return lines, deleted


def _posted(visit: Visit, prefix: str) -> Iterator[tuple[int, Cells]]:
    for number in row_numbers(visit.form, prefix):
        names = (*_FIELDS, "delete", "seen")
        yield number, {name: visit.field(f"{prefix}.{number}.{name}") for name in names}


def _line(row: str, cells: Cells) -> dict[str, Any]:
    excludes_all = cells["not_with"].title() == ALL
    others = [] if excludes_all else cells["not_with"].replace(",", " ").replace(";", " ").split()
    return {
        **{name: cells[name] for name in ("tariff", "delivery_type", "country") if cells[name]},
        "parts": list(_parts(row, cells)),
        "divisible": bool(cells["divisible"]),
        "not_with": [whole_number(each, f'{row}: each number in "Not with"') for each in others],
        "not_with_all": excludes_all,
    }


def _parts(row: str, cells: Cells) -> Iterator[dict[str, str]]:
    for slot, title in SLOTS.items():
        mw, price = cells[f"{slot}_mw"], cells[f"{slot}_price"]
        product = cells["fcr_type"] if slot == "fcr" else slot.upper()
        if mw == "0" or not (mw or price):
            continue
        if not (mw and price):
            raise BAD_GRID_ROW(row=row, problem=f"{title} needs both a volume and a price")
        if not re.fullmatch(r"[0-9]{1,6}", mw):
            raise BAD_GRID_ROW(row=row, problem=f"{title} takes whole MW, not {mw[:20]!r}")
        if not re.fullmatch(r"[0-9]{1,9}(\.[0-9]{1,2})?", price):
            problem = f"{title} takes a price such as 2.50, not {price[:20]!r}"
            raise BAD_GRID_ROW(row=row, problem=problem)
        if not product:
            raise BAD_GRID_ROW(row=row, problem="an FCR volume needs an FCR type")
        yield {"product": product, "mw": mw, "price": price}
