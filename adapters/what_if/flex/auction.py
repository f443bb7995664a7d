"""A flexibility auction, cleared from a sheet."""

from decimal import Decimal

from gatebook.adapters.files.problems import Problem
from gatebook.adapters.problems import UnusableError
from gatebook.adapters.tables import Cell, Table
from gatebook.adapters.what_if.flags import flag_amount
from gatebook.domain.flex.clearing import FlexOutcome
from gatebook.domain.quantities import MONEY, MW, Scale


def amount(flag: str, text: str, scale: Scale) -> int:
    count = flag_amount(flag, scale, text)
    if count < 0:
        raise UnusableError(f"{flag} must not be below 0.")
    return count


def facts_of(outcome: FlexOutcome) -> dict[str, Cell]:
    return {
        "cleared_mw": _mw(outcome.volume_kw),
        "price": _price(outcome.price_cents),
        "average_price": _price(outcome.average_price_cents),
    }


def tables_of(outcome: FlexOutcome, refused: list[Problem]) -> list[Table]:
    awards = [
        (each.bid.provider, _mw(each.accepted_kw), _price(each.paid_cents))
        for each in outcome.stack
        if each.accepted_kw
    ]
    stack = [
        (e.bid.provider, _mw(e.bid.volume_kw), _price(e.bid.price_cents), _mw(e.accepted_kw))
        for e in outcome.stack
    ]
    return [
        Table("awards", ("provider", "mw", "price"), awards),
        Table("stack", ("provider", "mw", "price", "accepted_mw"), stack),
        Table("refused", ("row", "code", "cause"), [(p.row, p.code, p.cause) for p in refused]),
    ]


def _mw(volume_kw: int) -> Decimal:
    return Decimal(MW.text(volume_kw))


def _price(cents: int | None) -> Decimal | None:
    return None if cents is None else Decimal(MONEY.text(cents))
