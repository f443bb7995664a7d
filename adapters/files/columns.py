"""How a kind of sheet is declared: its columns, and the type of each."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping
from dataclasses import KW_ONLY, dataclass
from decimal import Decimal
from typing import Literal, NamedTuple

from gatebook.adapters.files.dates import DateStyle
from gatebook.adapters.files.numbers import CURRENCIES, NumberStyle
from gatebook.adapters.files.problems import CellError, quoted
from gatebook.adapters.files.sources import Raw
from gatebook.domain import quantities
from gatebook.domain.names import LABEL, SLUG, Shape
from gatebook.domain.quantities import KWH, MONEY, MW

LARGEST_WHOLE_NUMBER = 999_999_999


class Style(NamedTuple):
    numbers: NumberStyle
    dates: DateStyle


class Kind(NamedTuple):
    """How to read a cell that is not blank, and which of the sheet's habits it follows."""

    read: Callable[[Raw, Style], object]
    family: Literal["number", "date", "word"] = "word"
    holds: str = "Text"
    """For the guide in a template."""


@dataclass(frozen=True)
class Column:
    name: str
    kind: Kind
    _: KW_ONLY
    optional: bool = False
    """The sheet may lack this column, or leave its cells blank."""
    blank: bool = False
    """The sheet must have this column, but may leave its cells blank."""
    default: object = None
    """What a blank stands for."""


class Layout(NamedTuple):
    name: str
    columns: tuple[Column, ...]

    def is_called(self, name: str) -> bool:
        """With or without its market in front, as in `capacity-offers`."""
        return folded(name) == folded(self.name) or name.lower().endswith(f"-{self.name}")


_PUNCTUATION = re.compile(r"[\W_]+")


def folded(text: object) -> str:
    """A header or a choice, without its case, spacing and punctuation."""
    return _PUNCTUATION.sub("", unicodedata.normalize("NFKC", str(text)).casefold())


def _number(cell: Raw, style: Style, units: Iterable[str] = ()) -> Decimal:
    return cell if isinstance(cell, Decimal) else style.numbers.read(str(cell), units)


def _whole_number(cell: Raw, style: Style) -> int:
    number = _number(cell, style)
    if not (number.is_finite() and 0 <= number <= LARGEST_WHOLE_NUMBER and number == int(number)):
        cause = f"{quoted(cell)} is not a whole number from 0 to {LARGEST_WHOLE_NUMBER:,}."
        raise CellError("not_a_whole_number", cause)
    return int(number)


def _factor(cell: Raw, style: Style) -> int:
    if isinstance(cell, str) and cell.endswith("%"):
        # Arithmetic would round a long number, and overflow on a huge one.
        sign, digits, exponent = _number(cell[:-1].rstrip(), style).as_tuple()
        return quantities.FACTOR.parse(Decimal((sign, digits, int(exponent) - 2)))
    return quantities.FACTOR.parse(_number(cell, style))


def _degrees(cell: Raw, style: Style) -> int:
    number = _number(cell, style, ["°"])
    if not (number.is_finite() and -180 <= number <= 180):
        raise CellError("not_a_coordinate", f"{quoted(cell)} is not from -180 to 180 degrees.")
    return round(number.scaleb(6))


def text(shape: Shape) -> Kind:
    def read(cell: Raw, style: Style) -> str:
        spelt = f"{cell:f}" if isinstance(cell, Decimal) else str(cell)
        return shape.parse(unicodedata.normalize("NFC", spelt).replace("\u00a0", " "))

    return Kind(read)


def choice(options: Iterable[str] | Mapping[str, object]) -> Kind:
    """One of an enumeration's members, or of a mapping's keys, in any case."""
    named = options if isinstance(options, Mapping) else {each: each for each in options}
    known = {_spelling(name): value for name, value in named.items()}

    def read(cell: Raw, style: Style) -> object:
        if _spelling(cell) not in known:
            raise CellError("unknown_choice", f"{quoted(cell)} is not one of: {', '.join(named)}.")
        return known[_spelling(cell)]

    return Kind(read, holds=f"One of: {', '.join(named)}")


def _spelling(word: object) -> str:
    return re.sub(r"(?<=\w)[- _](?=\w)", "", str(word).casefold())


POWER = Kind(
    lambda cell, style: MW.parse(_number(cell, style, ["MW"])), "number", "MW, to 3 places"
)
"""Written in MW, and read as kW."""
ENERGY = Kind(
    lambda cell, style: KWH.parse(_number(cell, style, ["KWH"])), "number", "kWh, to 3 places"
)
"""Written in kWh, and read as Wh."""
PRICE = Kind(
    lambda cell, style: MONEY.parse(_number(cell, style, CURRENCIES)),
    "number",
    "A price, to 2 places",
)
"""Written in currency, and read as cents."""
FACTOR = Kind(_factor, "number", "A number to 6 places, or a percentage")
"""Written as a number or a percentage, and read as millionths."""
DEGREES = Kind(_degrees, "number", "Decimal degrees")
"""Read as the nearest millionth, which is within 6 cm."""
WHOLE_NUMBER = Kind(_whole_number, "number", "A whole number")
YES_NO = choice(
    dict.fromkeys(["yes", "y", "true", "1"], True) | dict.fromkeys(["no", "n", "false", "0"], False)
)._replace(holds="Yes or no")
NAME = text(LABEL)._replace(holds="A name")
ID = text(SLUG)._replace(holds="An id, in lower case")
DATE = Kind(lambda cell, style: style.dates.day(cell), "date", "A date, such as 2027-04-13")
INSTANT = Kind(
    lambda cell, style: style.dates.instant(cell), "date", "A time, such as 2027-04-13 14:00"
)
"""A date and time, read as UTC microseconds."""
