"""Puts a price's unit in its cell, for a listing whose prices are not all in the same one."""

from gatebook.adapters.console.listings import Cell


def with_signs(unit: str) -> str:
    return unit.replace("EUR", "€").replace("GBP", "£")


def priced(cell: Cell, unit: str) -> Cell:
    text = f"{cell.text} {with_signs(unit)}"
    return cell._replace(text=text, style="number wraps") if cell.text else cell
