"""A unit cannot go on shedding an award that has been terminated. Its net capacity stops at 0."""

from collections import defaultdict
from itertools import pairwise

from msgspec.structs import replace

from gatebook.domain.calendar import Span
from gatebook.domain.capacity.projects.termination import ProjectTerminated, from_next_day
from gatebook.domain.capacity.register import TRADE, net, register, trades_of
from gatebook.domain.capacity.state import Capacity
from gatebook.domain.capacity.trades import CapacityTrade, TradeOrigin, cut, extremes
from gatebook.domain.handlers import Handlers
from gatebook.domain.messages import Events

handlers = Handlers[Capacity]()


@handlers.follows(ProjectTerminated)
def after_termination(capacity: Capacity, event: ProjectTerminated) -> Events:
    """The latest trade goes first. A seller is still paid, so its buyer gets nothing back."""
    for trade in reversed(trades_of(capacity, event.charge.unit)):
        if trade.volume_kw >= 0:
            continue
        price_cents = trade.price_cents if trade.origin is TradeOrigin.INTERIM else 0
        reversal = replace(trade, origin=TradeOrigin.REVERSAL, price_cents=price_cents)
        for volume_kw, spans in _uncovered(capacity, trade).items():
            name = capacity.next_id(TRADE)
            yield from register(
                capacity, replace(reversal, id=name, spans=tuple(spans), volume_kw=volume_kw)
            )


def _uncovered(capacity: Capacity, trade: CapacityTrade) -> dict[int, list[Span]]:
    """The times at which the trade sheds more than its unit has, by how much."""
    layers, uncovered = net(capacity, trade.unit), defaultdict[int, list[Span]](list)
    edges = {at for spans, _ in layers for each in spans for at in (each.starts_at, each.ends_at)}
    for span in cut(trade.spans, from_next_day(capacity)):
        times = sorted({span.starts_at, span.ends_at, *filter(span.holds, edges)})
        for piece in (Span(*each) for each in pairwise(times)):
            if (net_kw := extremes(layers, [piece])[0]) < 0:
                uncovered[-max(net_kw, trade.volume_kw)].append(piece)
    return uncovered
