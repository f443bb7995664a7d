"""The bids and offers of one constraint and half hour, matched from a sheet."""

from gatebook.adapters.sheets.curtailment.orders import PRICES
from gatebook.adapters.tables import Cell, Table
from gatebook.adapters.what_if.results import money, mw
from gatebook.domain.calendar import Span
from gatebook.domain.curtailment.resources import Metering, Relief, Resource
from gatebook.domain.curtailment.rules import TradePricing
from gatebook.domain.curtailment.trading.book import CurtailmentOrder, SealedBook, prices_cents
from gatebook.domain.curtailment.trading.lists import (
    ConstraintWindow,
    ContractKind,
    DayLists,
    LookAhead,
    MarketSide,
    MeritContract,
)
from gatebook.domain.curtailment.trading.matching import match
from gatebook.domain.quantities import HALF_HOUR

_KINDS = {MarketSide.BUY: ContractKind.CURTAILABLE, MarketSide.SELL: ContractKind.NON_CURTAILABLE}


def cleared(
    orders: list[CurtailmentOrder], pricing: TradePricing
) -> tuple[list[Table], dict[str, Cell]]:
    book, total_kw = _book(orders), 0
    rows: list[tuple[Cell, ...]] = []
    for each in match(book):
        bid, offer, (volume_kw,) = book.orders[each.bid], book.orders[each.offer], each.volumes_kw
        prices = (money(cents) for cents in prices_cents(bid, offer, pricing))
        rows.append((bid.organisation, offer.organisation, mw(volume_kw), *prices))
        total_kw += volume_kw
    trades = Table("trades", ("buyer", "seller", "mw", *PRICES), rows)
    return [trades], {"traded_mw": mw(total_kw)}


def _book(orders: list[CurtailmentOrder]) -> SealedBook:
    """A sheet has no lists, so these are made wide enough that only the orders limit a trade."""
    ample_kw = sum(each.volume_kw for each in orders)
    contracts = tuple(MeritContract(o.id, o.resource, _KINDS[o.side], o.volume_kw) for o in orders)
    resources = {
        o.resource: Resource(o.resource, o.organisation, ample_kw, ample_kw, 0, Metering.HALF_HOUR)
        for o in orders
    }
    window = ConstraintWindow(0, HALF_HOUR, ample_kw)
    look_ahead = LookAhead("sheet", Relief.LESS_EXPORT, (window,), tuple(resources))
    lists = DayLists(Span(0, HALF_HOUR), contracts, (look_ahead,))
    return SealedBook(lists, resources, {each.id: each for each in orders})
