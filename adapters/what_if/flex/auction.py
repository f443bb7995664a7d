"""A flexibility auction, cleared from a sheet."""

from decimal import Decimal

from gatebook.adapters.files.problems import Problem
from gatebook.adapters.tables import Cell, Table
from gatebook.adapters.what_if.results import money, mw
from gatebook.domain.flex.clearing import FlexOutcome


def facts_of(outcome: FlexOutcome) -> dict[str, Cell]:
    return {
        "cleared_mw": mw(outcome.volume_kw),
        "price": _price(outcome.price_cents),
        "average_price": _price(outcome.average_price_cents),
    }


def tables_of(outcome: FlexOutcome, refused: list[Problem]) -> list[Table]:
    awards = [
        (each.bid.provider, mw(each.accepted_kw), _price(each.paid_cents))
        for each in outcome.stack
        if each.accepted_kw
    ]
    stack = [
        (e.bid.provider, mw(e.bid.volume_kw), _price(e.bid.price_cents), mw(e.accepted_kw))
        for e in outcome.stack
    ]
    return [
        Table("awards", ("provider", "mw", "price"), awards),
        Table("stack", ("provider", "mw", "price", "accepted_mw"), stack),
        Table("refused", ("row", "code", "cause"), [(p.row, p.code, p.cause) for p in refused]),
    ]


def _price(cents: int | None) -> Decimal | None:
    return None if cents is None else money(cents)
