"""An entry's trades make one notice for each organisation, with a line for each side that it took.

Most notices have one line. SQL derives those from the trade, and only the others are stored.
"""

from functools import lru_cache, partial

from sqlalchemy import case, func

from gatebook.domain.dassa.transfers import Traded
from gatebook.domain.quantities import MONEY, MW
from gatebook.projections.dassa.trades import TRADES, Trade
from gatebook.projections.derived import decimal_text, formatted
from gatebook.projections.projection import Projection
from gatebook.projections.shared.notices import Notice, Reach, Topic, next_number, set_lines
from gatebook.projections.store import Store

projection = Projection()

TRADE = Topic("trade", "/trades", Reach.CONSOLE)

SUBJECT = "You {verb} {mw} MW of {service}"
LINE = "{trade}: {unit} {verb} {terms}."
TERMS = "{mw} MW of {service}{at_price}, period {period} of {day}"
AT_PRICE = " at €{price}/MW"
NO_UNIT = "the operator"
BOUGHT, SOLD = "bought", "sold"

Sides = list[tuple[Trade, str]]
"""Each is a trade, and what the organisation did in it."""


@projection.on(Traded)
def traded(store: Store, event: Traded) -> None:
    trade = store.one(Trade, event.trade)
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
    first, verb = sides[0]
    subject = _subject(verb, first.volume_kw, first.service)
    set_lines(notice, subject, [_line(trade, verb) for trade, verb in sides])


@lru_cache(1024)
def _subject(verb: str, volume_kw: int, service: str) -> str:
    return SUBJECT.format(verb=verb, mw=MW.text(volume_kw), service=service)


def _line(trade: Trade, verb: str) -> str:
    unit = trade.buyer_unit if verb == BOUGHT else trade.seller_unit
    terms = _terms(
        trade.volume_kw, trade.service, trade.price_cents, trade.period, trade.day_in_words
    )
    return LINE.format(trade=trade.trade, unit=unit or NO_UNIT, verb=verb, terms=terms)


@lru_cache(1024)
def _terms(volume_kw: int, service: str, price_cents: int | None, period: int, day: str) -> str:
    price, mw = at_price(price_cents), MW.text(volume_kw)
    return TERMS.format(mw=mw, service=service, at_price=price, period=period, day=day)


def at_price(price_cents: int | None) -> str:
    return "" if price_cents is None else AT_PRICE.format(price=MONEY.text(price_cents))


def _derive_notices(side: str, verb: str) -> None:
    trade = TRADES.c
    unit, mw = trade[f"{side}_unit"], decimal_text(MW, trade.volume_kw)
    # Text that is joined to a price of NULL is NULL.
    price = func.coalesce(formatted(AT_PRICE, price=decimal_text(MONEY, trade.price_cents)), "")
    terms = formatted(
        TERMS,
        mw=mw,
        service=trade.service,
        at_price=price,
        period=trade.period,
        day=trade.day_in_words,
    )
    who = case((unit == "", NO_UNIT), else_=unit)
    TRADE.derive(
        TRADES,
        trade[f"{side}_notice"],
        ordinal=trade[f"{side}_notice_ordinal"],
        organisation=trade[side],
        subject=formatted(SUBJECT, verb=verb, mw=mw, service=trade.service),
        body=formatted(LINE, trade=trade.trade, unit=who, verb=verb, terms=terms),
    )


_derive_notices("buyer", BOUGHT)
_derive_notices("seller", SOLD)
