"""An entry's trades make one notice for each organisation, with a line for each side that it took.

Most notices have one line. SQL derives those from the trade, and only the others are stored.
"""

from functools import lru_cache, partial

from sqlalchemy import case, func

from gatebook.domain.dassa.transfers import Traded
from gatebook.domain.quantities import MONEY, MW
from gatebook.projections.dassa.trades import TRADES, Trade
from gatebook.projections.derived import Words, as_text, decimal_text
from gatebook.projections.projection import Projection
from gatebook.projections.shared.notices import Notice, Reach, Topic, next_number, set_lines
from gatebook.projections.store import Store

projection = Projection()

TRADE = Topic("trade", "/trades", Reach.CONSOLE)

NO_UNIT = "the operator"
BOUGHT, SOLD = "bought", "sold"

Sides = list[tuple[Trade, str]]
"""Each is a trade, and what the organisation did in it."""


@projection.on(Traded)
def traded(store: Store, event: Traded) -> None:
    trade = store.latest(Trade)
    if _is_first(store, trade.buyer, trade, BOUGHT):
        trade.buyer_notice, trade.buyer_notice_ordinal = next_number(store), store.reserve()
    if _is_first(store, trade.seller, trade, SOLD):
        trade.seller_notice, trade.seller_notice_ordinal = next_number(store), store.reserve()


def _is_first(store: Store, organisation: str, trade: Trade, verb: str) -> bool:
    """Gathers the side. With an organisation's second, its notice becomes a stored one."""
    sides: Sides = store.gathered.setdefault((organisation, TRADE.name), [])
    sides.append((trade, verb))
    if len(sides) == 2:
        first, first_verb = sides[0]
        if first_verb == BOUGHT:
            number, ordinal = first.buyer_notice, first.buyer_notice_ordinal
            first.buyer_notice = None
        else:
            number, ordinal = first.seller_notice, first.seller_notice_ordinal
            first.seller_notice = None
        assert number
        notice = TRADE.notice(store, number, organisation, "", "")
        store.add_reserved(notice, ordinal)
        store.defer(partial(_put_in_words, notice, sides))
    return len(sides) == 1


def _put_in_words(notice: Notice, sides: Sides) -> None:
    lines: list[str] = []
    for trade, verb in sides:
        unit = trade.buyer_unit if verb == BOUGHT else trade.seller_unit
        what, price = _what(_mw_text(trade.volume_kw), trade.service), at_price(trade.price_cents)
        if not lines:
            subject = _subject(verb, what)
        when = _when(str(trade.period), trade.day_in_words)
        lines.append(_line(trade.trade, unit or NO_UNIT, verb, what + price, when))
    set_lines(notice, subject, lines)


_mw_text = lru_cache(1024)(MW.text)


@lru_cache(1024)
def at_price(price_cents: int | None) -> str:
    return "" if price_cents is None else _at(MONEY.text(price_cents))


def _derive_notices(side: str, verb: str) -> None:
    trade = TRADES.c
    unit = case((trade[f"{side}_unit"] == "", NO_UNIT), else_=trade[f"{side}_unit"])
    what = _what(decimal_text(MW, trade.volume_kw), trade.service)
    # Text that is joined to a price of NULL is NULL.
    price = func.coalesce(_at(decimal_text(MONEY, trade.price_cents)), "")
    when = _when(as_text(trade.period), trade.day_in_words)
    TRADE.derive(
        TRADES,
        trade[f"{side}_notice"],
        ordinal=trade[f"{side}_notice_ordinal"],
        organisation=trade[side],
        subject=_subject(verb, what),
        body=_line(trade.trade, unit, verb, what + price, when),
    )


# The wording is joined with `+`, which serves for strings and for SQL alike.
def _what(mw: Words, service: Words) -> Words:
    return mw + " MW of " + service


def _at(price: Words) -> Words:
    return " at €" + price + "/MW"


def _when(period: Words, day: Words) -> Words:
    return "period " + period + " of " + day


def _subject(verb: str, what: Words) -> Words:
    return "You " + verb + " " + what


def _line(trade: Words, unit: Words, verb: str, terms: Words, when: Words) -> Words:
    return trade + ": " + unit + " " + verb + " " + terms + ", " + when + "."


_derive_notices("buyer", BOUGHT)
_derive_notices("seller", SOLD)
