"""Service fulfilment, minute by minute, for all of one resource's trades at once.

instructed = the trade's share of its contract's instruction, up to the volume traded
response   = how far the reading is from the baseline, in the instructed direction
delivered  = the trade's share of the response, up to what was instructed
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import pairwise

from gatebook.domain.calendar import Span
from gatebook.domain.curtailment.resources import Metering, Relief
from gatebook.domain.curtailment.trades import CurtailmentTrade
from gatebook.domain.messages import Value
from gatebook.domain.names import Label
from gatebook.domain.quantities import (
    HALF_HOUR,
    MINUTE,
    NEVER,
    Instant,
    Kw,
    Wh,
    divide_half_even,
    share_pro_rata,
)

INTERVALS = {Metering.MINUTE: MINUTE, Metering.HALF_HOUR: HALF_HOUR}


class DispatchInstruction(Value, frozen=True):
    """A control signal that the host sent. One with no end is still in force."""

    id: Label
    resource: Label
    contract: Label
    direction: Relief
    volume_kw: Kw
    starts_at: Instant
    ends_at: Instant | None = None

    @property
    def span(self) -> Span:
        return Span(self.starts_at, NEVER if self.ends_at is None else self.ends_at)

    def calls_on(self, trade: CurtailmentTrade) -> bool:
        span = self.span
        return (self.contract, self.direction) == (trade.seller.contract, trade.relief) and any(
            span.overlap(Span(each.starts_at, each.starts_at + HALF_HOUR))
            for each in trade.half_hours
        )


class DeliveredHalfHour(Value, frozen=True):
    """`missing_minutes` were instructed and have no reading."""

    starts_at: Instant
    volume_kw: Kw
    instructed_wh: Wh = 0
    delivered_wh: Wh = 0
    missing_minutes: int = 0

    @property
    def traded_wh(self) -> int:
        return self.volume_kw * 500

    @property
    def available_wh(self) -> int:
        """What earns the availability price: all that was traded, unless it was called on."""
        if not self.instructed_wh:
            return self.traded_wh
        return divide_half_even(self.traded_wh * self.delivered_wh, self.instructed_wh)


class _Tally:
    """One trade's half hour, in watt-minutes."""

    def __init__(self, trade: CurtailmentTrade, volume_kw: int) -> None:
        self.trade, self.volume_kw = trade, volume_kw
        self.instructed = self.delivered = self.missing_minutes = 0

    def result(self, starts_at: int) -> DeliveredHalfHour:
        wh = divide_half_even(self.instructed, 60), divide_half_even(self.delivered, 60)
        return DeliveredHalfHour(starts_at, self.volume_kw, *wh, self.missing_minutes)


def measure(
    trades: Sequence[CurtailmentTrade],
    instructions: Iterable[DispatchInstruction],
    export_watts: Mapping[int, int],
    metering: Metering,
) -> dict[str, list[DeliveredHalfHour]]:
    """A minute with no reading delivers nothing, and is counted as missing."""
    tallies = defaultdict[int, list[_Tally]](list)
    for trade in trades:
        for each in trade.half_hours:
            tallies[each.starts_at].append(_Tally(trade, each.volume_kw))
    interval = INTERVALS[metering]
    in_order = sorted(instructions, key=lambda each: (each.starts_at, each.id))
    results: dict[str, list[DeliveredHalfHour]] = {trade.id: [] for trade in trades}
    for start, held in sorted(tallies.items()):
        half_hour = Span(start, start + HALF_HOUR)
        if signals := [each for each in in_order if each.span.overlap(half_hour)]:
            for minutes in _steady_stretches(start, signals):
                called = list(_called(held, signals, minutes[0]))
                readings = Counter(export_watts.get(at - at % interval) for at in minutes)
                for reading, count in readings.items():
                    _deliver(called, reading, count)
        for tally in held:
            results[tally.trade.id].append(tally.result(start))
    return results


def _steady_stretches(start: int, signals: list[DispatchInstruction]) -> Iterator[range]:
    """A half hour's minutes, cut wherever an instruction starts or ends."""
    end = start + HALF_HOUR
    changes = (at for each in signals for at in (each.starts_at, each.span.ends_at))
    cuts = {start, end, *(at + -at % MINUTE for at in changes if start < at < end)}
    return (range(first, last, MINUTE) for first, last in pairwise(sorted(cuts)))


def _called(
    held: list[_Tally], signals: list[DispatchInstruction], minute: int
) -> Iterator[tuple[_Tally, int]]:
    """Of a contract's instructions that overlap, the one that started last is in force."""
    asked_kw = {
        (each.contract, each.direction): each.volume_kw
        for each in signals
        if each.span.holds(minute)
    }
    under = defaultdict[tuple[str, Relief], list[_Tally]](list)
    for tally in held:
        under[tally.trade.seller.contract, tally.trade.relief].append(tally)
    for contract, own in under.items():
        if contract in asked_kw:
            traded = [each.volume_kw for each in own]
            shares = share_pro_rata(1000 * min(asked_kw[contract], sum(traded)), traded)
            yield from (pair for pair in zip(own, shares, strict=True) if pair[1])


def _deliver(called: list[tuple[_Tally, int]], export_watts: int | None, minutes: int) -> None:
    for tally, watts in called:
        tally.instructed += watts * minutes
        tally.missing_minutes += minutes if export_watts is None else 0
    if export_watts is None:
        return
    for relief, sign in ((Relief.LESS_EXPORT, -1), (Relief.MORE_EXPORT, 1)):
        if own := [pair for pair in called if pair[0].trade.relief is relief]:
            asked = [watts for _, watts in own]
            # Should the seller have declared two baselines, the less favourable one counts.
            response = min(sign * (export_watts - 1000 * each.trade.baseline_kw) for each, _ in own)
            shares = share_pro_rata(max(0, min(response, sum(asked))), asked)
            for (tally, _), watts in zip(own, shares, strict=True):
                tally.delivered += watts * minutes
