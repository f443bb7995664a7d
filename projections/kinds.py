"""What a column holds: how it is stored, how people see it, and how they write it in a filter."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from enum import StrEnum
from functools import lru_cache
from types import NoneType, UnionType
from typing import Annotated, Any, Union, get_args, get_origin

from sqlalchemy import BigInteger, Boolean, Date, Text
from sqlalchemy.types import TypeEngine

from gatebook.domain import quantities

Cell = str | int | bool | Decimal | None

LARGEST_INTEGER = 2**63 - 1
_YES, _NO = ("true", "yes", "y", "1"), ("false", "no", "n", "0")


@dataclass(frozen=True)
class Kind:
    name: str
    """One of: text, integer, MW, money, number, time, date, boolean."""
    stored_as: TypeEngine[Any]
    expected: str
    parse: Callable[[str], object]
    """Raises `ValueError` or a refusal."""
    show: Callable[[Any], Cell] | None = None
    choices: tuple[str, ...] = ()


def _text(text: str) -> str:
    # Neither store takes a lone surrogate, and PostgreSQL takes no NUL.
    if b"\0" in text.encode():
        raise ValueError(text)
    return text


def _integer(text: str) -> int:
    if abs(number := int(text)) > LARGEST_INTEGER:
        raise ValueError(text)
    return number


def _boolean(text: str) -> bool:
    if text.lower() not in _YES + _NO:
        raise ValueError(text)
    return text.lower() in _YES


def _instant(text: str) -> int:
    return quantities.TIME.parse(datetime.fromisoformat(text))


def _remembering(show: Callable[[int], Cell]) -> Callable[[int], Cell]:
    """Times, prices and volumes recur, and looking one up is quicker than writing it."""
    return lru_cache(4096)(show)


def _scaled(name: str, scale: quantities.Scale) -> Kind:
    expected = f"a number with up to {scale.places} decimal places"
    show = _remembering(lambda count: Decimal(scale.text(count)))
    return Kind(name, BigInteger(), expected, scale.parse, show)


# PostgreSQL would otherwise sort text by the server's language, and so differ from SQLite.
TEXT = Kind(
    "text",
    Text().with_variant(Text(collation="C"), "postgresql"),
    "text of up to 2,000 characters",
    _text,
)
INTEGER = Kind("integer", BigInteger(), "a whole number", _integer)
BOOLEAN = Kind("boolean", Boolean(), "true or false", _boolean)
DATE = Kind("date", Date(), "a date such as 2027-01-12", date.fromisoformat, date.isoformat)
TIME = Kind(
    "time",
    BigInteger(),
    "a time such as 2027-01-12T18:00:00Z",
    _instant,
    _remembering(quantities.TIME.text),
)
MW = _scaled("MW", quantities.MW)
KWH = _scaled("number", quantities.KWH)
MONEY = _scaled("money", quantities.MONEY)
EXACT_MONEY = _scaled("money", quantities.EXACT_MONEY)
FACTOR = _scaled("number", quantities.FACTOR)

_KINDS: dict[object, Kind] = {
    str: TEXT,
    int: INTEGER,
    bool: BOOLEAN,
    date: DATE,
    quantities.TIME: TIME,
    quantities.MW: MW,
    quantities.KWH: KWH,
    quantities.MONEY: MONEY,
    quantities.EXACT_MONEY: EXACT_MONEY,
    quantities.FACTOR: FACTOR,
}


def kind_of(annotation: Any) -> Kind:
    """The kind for a field's type, such as `Kw`, `Instant | None` or an enumeration."""
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin in (Union, UnionType):
        (only,) = (member for member in arguments if member is not NoneType)
        return kind_of(only)
    if origin is Annotated:
        return _KINDS.get(arguments[1]) or kind_of(arguments[0])
    return _one_of(annotation) if issubclass(annotation, StrEnum) else _KINDS[annotation]


def _one_of(members: type[StrEnum]) -> Kind:
    choices = tuple(member.value for member in members)
    expected = f"one of {', '.join(choices)}"
    return Kind("text", TEXT.stored_as, expected, lambda text: members(text).value, None, choices)
