"""One delivery day as the log tells it, with each correction in place of what it corrects."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from datetime import date
from typing import Any

from msgspec import Struct

from gatebook.domain.calendar import TradingDay
from gatebook.domain.dassa.auction import Abandonment, AuctionAbandoned
from gatebook.domain.dassa.bids import BidsAccepted, BidsWithdrawn, Standing, add_bids, remove_bids
from gatebook.domain.dassa.delivery.declarations import AvailabilityDeclared, OutputNotified
from gatebook.domain.dassa.delivery.dispatches import Dispatched, InstructionWithdrawn, Recharged
from gatebook.domain.dassa.delivery.events import DeliveryData
from gatebook.domain.dassa.delivery.frequency_events import Responded
from gatebook.domain.dassa.delivery.grid import ConditionsRecorded, LineLimitSet
from gatebook.domain.dassa.delivery.scalars import Scalar, ScalarSet
from gatebook.domain.dassa.lapses import Lapsed
from gatebook.domain.dassa.lots import Requirement
from gatebook.domain.dassa.products import OPERATOR
from gatebook.domain.dassa.publication import Awarded, ResultPublished
from gatebook.domain.dassa.recalls import TradeRecalled
from gatebook.domain.dassa.requirements import RequirementsSet, replace_requirements
from gatebook.domain.dassa.rules import Rules
from gatebook.domain.dassa.transfers import Right, Traded
from gatebook.domain.messages import Event
from gatebook.domain.quantities import ONE

Moment = tuple[int, int]
"""A time, and then an entry's number, which orders what happened at the same time."""


class Holding(Struct):
    """What one unit held of one product at its gate."""

    service: str
    quality: str
    firm: dict[int, int]
    """Volume by clearing price, less what was self-lapsed."""
    self_lapsed: tuple[Right, ...] = ()
    trades: dict[str, tuple[Moment, int]] | None = None
    """When each trade that stands was made, and the volume that it added."""

    def change(self, rights: tuple[Right, ...], sign: int) -> None:
        for right in rights:
            self.firm[right.price_cents] = (
                self.firm.get(right.price_cents, 0) + sign * right.volume_kw
            )

    def bought_after(self, moment: Moment) -> int:
        """Net of what it sold in the same time."""
        trades = self.trades.values() if self.trades else ()
        return max(0, sum(volume_kw for made, volume_kw in trades if made > moment))


class Facts:
    def __init__(self, calendar: TradingDay, rules: Rules) -> None:
        self.calendar = calendar
        self.rules = rules
        self.abandonment: Abandonment | None = None
        self.requirements: dict[tuple[str, int], tuple[Requirement, ...]] = {}
        self.bids: Standing = {}
        self.prices: dict[tuple[int, str, str, str], int] = {}
        """By period, service, zone and quality."""
        self.holdings: dict[int, dict[str, dict[tuple[str, str], Holding]]] = {
            period: defaultdict(dict) for period in calendar.periods
        }
        """By period, then unit, then service and quality."""
        self.outputs: defaultdict[str, dict[int, int]] = defaultdict(dict)
        self.availability: defaultdict[tuple[str, str], dict[int, int]] = defaultdict(dict)
        self.instructions: defaultdict[str, dict[str, tuple[Moment, Dispatched]]] = defaultdict(
            dict
        )
        self.responses: defaultdict[str, dict[tuple[int, str], tuple[Moment, Responded]]] = (
            defaultdict(dict)
        )
        self.recharges: defaultdict[str, list[int]] = defaultdict(list)
        self.scalars: defaultdict[str, list[ScalarSet]] = defaultdict(list)
        self.line_limits: defaultdict[tuple[str, str], list[LineLimitSet]] = defaultdict(list)
        """By unit and zone, of which one is empty."""
        self.conditions: dict[tuple[str, int], int] = {}
        """By the name of the field, and period."""

    def add(self, events: Iterable[tuple[int, int, Event]]) -> None:
        """Takes each event with its entry's time and number."""
        for at, seq, event in events:
            _READERS[type(event)](self, event, (at, seq))

    def scalar(self, unit: str, scalar: Scalar, service: str, period: int) -> int:
        for row in reversed(self.scalars.get(unit, ())):
            if row.scalar is scalar and _applies(row, service, period):
                return row.value_ppm
        return ONE

    def line_limit(self, unit: str, zone: str, service: str, period: int) -> int | None:
        rows = reversed(self.line_limits.get((unit, zone), ()))
        return next((row.max_kw for row in rows if _applies(row, service, period)), None)

    def holding(self, event: Awarded | Traded | TradeRecalled | Lapsed, unit: str) -> Holding:
        own, key = self.holdings[event.period][unit], (event.service, event.quality)
        if key not in own:
            own[key] = Holding(*key, {})
        return own[key]


def _applies(row: ScalarSet | LineLimitSet, service: str, period: int) -> bool:
    return row.service in ("", service) and row.first_period <= period <= row.last_period


def _awarded(facts: Facts, event: Awarded, moment: Moment) -> None:
    holding = Holding(event.service, event.quality, {event.price_cents: event.volume_kw})
    facts.holdings[event.period][event.unit][event.service, event.quality] = holding


def _traded(facts: Facts, event: Traded | TradeRecalled, moment: Moment) -> None:
    for unit, sign in ((event.buyer.unit, 1), (event.seller.unit, -1)):
        if unit != OPERATOR:
            holding = facts.holding(event, unit)
            holding.trades = holding.trades or {}
            if isinstance(event, Traded):
                holding.change(event.rights, sign)
                holding.trades[event.trade] = (moment, sign * event.volume_kw)
            else:
                holding.change(event.rights, -sign)
                del holding.trades[event.trade]


def _lapsed(facts: Facts, event: Lapsed, moment: Moment) -> None:
    holding = facts.holding(event, event.unit)
    holding.change(event.rights, -1)
    holding.self_lapsed += event.rights


def _published(facts: Facts, event: ResultPublished, moment: Moment) -> None:
    for price in event.prices:
        facts.prices[event.period, price.service, price.zone, price.quality] = price.price_cents


def _abandoned(facts: Facts, event: AuctionAbandoned, moment: Moment) -> None:
    facts.abandonment = event.cause


def _periods(facts: Facts, first: int, last: int | None) -> range:
    return facts.calendar.periods[first - 1 : last]


def _notified(facts: Facts, event: OutputNotified, moment: Moment) -> None:
    for row in event.notifications:
        periods = _periods(facts, row.first_period, row.last_period)
        facts.outputs[event.unit] |= dict.fromkeys(periods, row.output_kw)


def _declared(facts: Facts, event: AvailabilityDeclared, moment: Moment) -> None:
    for row in event.availability:
        periods = _periods(facts, row.first_period, row.last_period)
        facts.availability[event.unit, row.service] |= dict.fromkeys(periods, row.volume_kw)


def _dispatched(facts: Facts, event: Dispatched, moment: Moment) -> None:
    facts.instructions[event.unit][event.instruction] = ((event.issued_at, moment[1]), event)


def _withdrawn(facts: Facts, event: InstructionWithdrawn, moment: Moment) -> None:
    del facts.instructions[event.unit][event.instruction]


def _responded(facts: Facts, event: Responded, moment: Moment) -> None:
    key = (event.starts_at, event.service)
    facts.responses[event.unit][key] = ((event.starts_at, moment[1]), event)


def _conditions(facts: Facts, event: ConditionsRecorded, moment: Moment) -> None:
    for row in event.conditions:
        for name in ("imbalance_price_cents", "constrained_on_price_cents", "snsp_ppm"):
            if (value := getattr(row, name)) is not None:
                for period in _periods(facts, row.first_period, row.last_period):
                    facts.conditions[name, period] = value


_READERS: dict[type[Event], Callable[[Facts, Any, Moment], object]] = {
    RequirementsSet: lambda facts, event, _: replace_requirements(
        facts.requirements, event.requirements
    ),
    BidsAccepted: lambda facts, event, _: add_bids(facts.bids, event.unit, event.bids),
    BidsWithdrawn: lambda facts, event, _: remove_bids(facts.bids, event.unit, event.slots),
    AuctionAbandoned: _abandoned,
    ResultPublished: _published,
    Awarded: _awarded,
    Traded: _traded,
    TradeRecalled: _traded,
    Lapsed: _lapsed,
    OutputNotified: _notified,
    AvailabilityDeclared: _declared,
    Dispatched: _dispatched,
    InstructionWithdrawn: _withdrawn,
    Responded: _responded,
    Recharged: lambda facts, event, _: facts.recharges[event.unit].append(event.at),
    ScalarSet: lambda facts, event, _: facts.scalars[event.unit].append(event),
    LineLimitSet: lambda facts, event, _: facts.line_limits[event.unit, event.zone].append(event),
    ConditionsRecorded: _conditions,
}


def days_of(event: Event) -> tuple[date, ...]:
    """The delivery days whose settlement reads this event."""
    if type(event) not in _READERS:
        return ()
    if isinstance(event, DeliveryData):
        return event.delivery_days()
    return (event.day,)  # type: ignore[attr-defined]
