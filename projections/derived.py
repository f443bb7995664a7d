"""Rows that are not stored, because SQL can work them out from another table's."""

from typing import Any, TypeVar

from sqlalchemy import BigInteger, ColumnElement, Text, case, cast, func, literal, null

from gatebook.domain.quantities import Scale
from gatebook.projections.history import History, Part

Expression = ColumnElement[Any]
Words = TypeVar("Words", str, Expression)


def derive(history: History, origin: History, *where: Expression, **fields: object) -> None:
    """Gives the history a version of a row for each of the origin's that meets the conditions.

    A field is an expression or a constant, or else the origin's of the same name.
    """
    values = {
        name: _typed(fields[name], history.c[name]) if name in fields else origin.c[name]
        for name in history.listed
    }
    history.parts.append(Part(origin, values, where))


def derive_fixed(history: History, origin: History, where: Expression, **fields: object) -> None:
    """Gives a row that never changes, so it must rest on fields of the origin that never do.

    It is made in the same entry, whose handler keeps an ordinal for it with `Store.reserve`.
    """
    derive(history, origin, origin.true_now, where, from_seq=origin.c.first_seq, **fields)


def _typed(value: object, column: Expression) -> Expression:
    if isinstance(value, ColumnElement):
        return value
    return cast(null(), column.type) if value is None else literal(value, column.type)


def as_text(number: Expression) -> Expression:
    return cast(number, Text)


def decimal_text(scale: Scale, count: Expression) -> Expression:
    """What `Scale.text` gives."""
    size, one = func.abs(count, type_=BigInteger), 10**scale.places
    fraction = as_text(one + size % one)
    shown = func.substr(fraction, 2, scale.shown_places, type_=Text)
    rest = func.rtrim(func.substr(fraction, 2 + scale.shown_places), "0", type_=Text)
    sign = case((count < 0, "-"), else_="")
    return sign + as_text(size // one) + func.rtrim("." + shown + rest, ".", type_=Text)
