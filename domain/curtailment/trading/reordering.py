"""The traded merit order list of a half hour, from the master list and the trades that stand.

Nothing is ever moved back: a cancelled trade is left out, and the list is worked out again.
"""

from bisect import bisect_left
from collections.abc import Iterable, Sequence
from operator import attrgetter

from gatebook.domain.curtailment.trades import CurtailmentTrade, TradeSide
from gatebook.domain.curtailment.trading.lists import ContractKind, MeritContract
from gatebook.domain.messages import Value
from gatebook.domain.names import Label, OptionalLabel
from gatebook.domain.quantities import Kw

_START = attrgetter("starts_at")


class TradedContract(Value, frozen=True):
    """An entry of a traded list. `trade` is the one that put it here, if any did."""

    id: Label
    resource: Label
    kind: ContractKind
    volume_kw: Kw
    trade: OptionalLabel = ""


def traded_list(
    master: Sequence[MeritContract], trades: Iterable[CurtailmentTrade], starts_at: int
) -> list[TradedContract]:
    """Each seller moves up to its buyer's place. What the buyer traded moves down, to stand just
    ahead of the non-curtailable contracts. Trades at one place keep the order given."""
    live = [(each, kw) for each in trades if (kw := volume_kw_at(each, starts_at))]
    left_kw = {each.id: each.volume_kw for each in master}
    curtailable: dict[str, list[str]] = {}
    firm: dict[str, str] = {}
    for each in master:
        if each.kind is ContractKind.CURTAILABLE:
            curtailable.setdefault(each.resource, []).append(each.id)
        elif each.kind is ContractKind.NON_CURTAILABLE:
            firm.setdefault(each.resource, each.id)

    raised: dict[str, list[TradedContract]] = {}
    lowered: dict[str, list[TradedContract]] = {}
    # A contract that moves whole goes first, so that no other trade draws on it.
    for trade, volume_kw in sorted(live, key=lambda pair: pair[0].buyer.contract not in left_kw):
        place = _draw(left_kw, curtailable[trade.buyer.resource], volume_kw)
        left_kw[firm[trade.seller.resource]] = 0
        seller = _entry(trade.seller, ContractKind.NON_CURTAILABLE, volume_kw, trade)
        raised.setdefault(place, []).append(seller)
        buyer = _entry(trade.buyer, ContractKind.CURTAILABLE, volume_kw, trade)
        lowered.setdefault(place, []).append(buyer)

    entries: list[TradedContract] = []
    waiting: list[TradedContract] = []
    for each in master:
        if each.id in raised:
            entries += raised[each.id]
            waiting += lowered[each.id]
        elif waiting and each.kind is ContractKind.NON_CURTAILABLE:
            entries += waiting
            waiting = []
        if volume_kw := left_kw[each.id]:
            entries.append(TradedContract(each.id, each.resource, each.kind, volume_kw))
    return entries


def volume_kw_at(trade: CurtailmentTrade, starts_at: int) -> int:
    half_hours = trade.half_hours
    if not (half_hours and half_hours[0].starts_at <= starts_at <= half_hours[-1].starts_at):
        return 0
    nearest = half_hours[bisect_left(half_hours, starts_at, key=_START)]
    return nearest.volume_kw if nearest.starts_at == starts_at else 0


def _draw(left_kw: dict[str, int], contracts: list[str], volume_kw: int) -> str:
    """Takes the volume from a buyer's contracts, top first. Gives the first that it draws on."""
    place = next(name for name in contracts if left_kw[name])
    for name in contracts:
        drawn_kw = min(left_kw[name], volume_kw)
        left_kw[name] -= drawn_kw
        volume_kw -= drawn_kw
    return place


def _entry(
    side: TradeSide, kind: ContractKind, volume_kw: int, trade: CurtailmentTrade
) -> TradedContract:
    return TradedContract(side.contract, side.resource, kind, volume_kw, trade.id)
