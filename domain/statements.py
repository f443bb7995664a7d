"""Statements and their lines, as every market issues them."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date
from enum import StrEnum, auto

from msgspec.structs import replace

from gatebook.domain.messages import Value
from gatebook.domain.names import Label, OptionalLabel, Slug
from gatebook.domain.parties import Currency
from gatebook.domain.quantities import ONE, Cents, Kw, Ppm, divide_half_even

NO_EXCHANGE_RATE = "exchange rate"
WHOLE_DAY = 0


class RunKind(StrEnum):
    """An indicative statement is for information. A resettlement holds only differences."""

    INDICATIVE = auto()
    FINAL = auto()
    RESETTLEMENT = auto()


class Factor(Value, frozen=True):
    """A multiplier, such as a performance scalar. With `per`, it is an exact fraction."""

    name: Label
    value_ppm: Ppm
    per: int = 1


class Line(Value, frozen=True):
    """Volume times euro price times each factor times the exchange rate, rounded once.

    Period 0 stands for the whole day. A positive amount is owed to the participant. `missing` names
    data that the line lacks. If it cannot be valued without that, it has no amount.
    """

    day: date
    period: int
    unit: Label
    service: Label
    quality: OptionalLabel
    kind: Label
    reason: Label
    volume_kw: Kw
    price_cents: Cents | None
    factors: tuple[Factor, ...]
    rate_ppm: Ppm | None
    amount_cents: Cents | None
    missing: tuple[Label, ...] = ()
    reverses: OptionalLabel = ""


def amount_of(
    volume_kw: int, price_cents: int | None, factors: tuple[Factor, ...], rate_ppm: int | None
) -> int | None:
    """In cents of the statement's currency, with halves going to the even cent."""
    if price_cents is None or rate_ppm is None:
        return None
    numerator, denominator = volume_kw * price_cents * rate_ppm, 1000 * ONE
    for factor in factors:
        numerator *= factor.value_ppm
        denominator *= ONE * factor.per
    return divide_half_even(numerator, denominator)


class Account(Value, frozen=True, order=True):
    """A participant gets one statement for each currency in which its units are paid."""

    organisation: Slug
    currency: Currency


class Gap(Value, frozen=True):
    """Data that a statement lacks, and how many of its lines that touches, on which days."""

    what: Label
    lines: int
    first_day: date
    last_day: date


def line_id(statement: str, number: int) -> str:
    return f"{statement}.{number}"


def differences(issued: Iterable[tuple[str, Line]], now: Iterable[Line]) -> list[Line]:
    """The lines that turn those issued so far, given with their ids, into those that are right now.

    A line that has changed is reversed in full and written anew, so nothing issued is ever edited.
    """
    standing: dict[str, Line] = {}
    for name, line in issued:
        if line.reverses:
            del standing[line.reverses]
        else:
            standing[name] = line
    ids: defaultdict[Line, list[str]] = defaultdict(list)
    for name, line in standing.items():
        ids[line].append(name)
    new: list[Line] = []
    for line in now:
        if ids.get(line):
            del standing[ids[line].pop()]
        else:
            new.append(line)
    return [*(_reversal(name, line) for name, line in standing.items()), *new]


def _reversal(name: str, line: Line) -> Line:
    amount_cents = None if line.amount_cents is None else -line.amount_cents
    return replace(
        line, volume_kw=-line.volume_kw, amount_cents=amount_cents, missing=(), reverses=name
    )
