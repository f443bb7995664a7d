"""DASSA's bids, awards, orders and trades as rows of the extract."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from msgspec.structs import replace

from gatebook.adapters.remit.reports import Action, Report, in_currency, in_mw
from gatebook.domain.book import Condition, Side
from gatebook.domain.calendar import TradingDay
from gatebook.domain.dassa.auction import AuctionAbandoned
from gatebook.domain.dassa.bids import BidsAccepted, BidsWithdrawn
from gatebook.domain.dassa.closing import DayEnded
from gatebook.domain.dassa.lots import spans
from gatebook.domain.dassa.order_events import (
    Cancellation,
    OrderAmended,
    OrderCancelled,
    OrderPlaced,
)
from gatebook.domain.dassa.publication import Awarded
from gatebook.domain.dassa.recalls import TradeRecalled
from gatebook.domain.dassa.schedule import AuctionScheduled
from gatebook.domain.dassa.transfers import Traded, TradeKind
from gatebook.domain.messages import Event
from gatebook.domain.quantities import TIME
from gatebook.domain.shared.lifecycle import CreateVenue
from gatebook.domain.shared.units import UnitRegistered
from gatebook.engine.records import Entry

_SIDES = {Side.BUY: "B", Side.SELL: "S"}
_CONDITIONS = {Condition.IOC: "FAK", Condition.FOK: "FOK"}
_DURATIONS = {Condition.GTC: "GTC", Condition.GTD: "GTT"}
_EXPIRIES = (Cancellation.EXPIRED, Cancellation.GATE_CLOSED)


@dataclass
class _Day:
    """What later events refer back to, until the day ends."""

    calendar: TradingDay
    bids: dict[tuple[str, str, int], dict[str, list[Report]]] = field(default_factory=dict)
    """The steps that stand, by unit, service and period, and then by quality."""
    trades: dict[str, list[Report]] = field(default_factory=dict)


def reports(entries: Iterable[Entry]) -> Iterator[Report]:
    """Takes the log from its first entry."""
    reporter = _Reporter()
    for entry in entries:
        if isinstance(entry.command, CreateVenue):
            reporter.authority = entry.command.organisation
        for event in entry.events:
            for report in reporter.on(entry, event):
                yield replace(report, seq=entry.seq, transaction_timestamp=TIME.text(entry.at))


class _Reporter:
    def __init__(self) -> None:
        self.authority = ""
        self._zones: dict[str, str] = {}
        self._days: dict[date, _Day] = {}
        self._orders: dict[tuple[str, str], Report] = {}

    def on(self, entry: Entry, event: Event) -> Iterator[Report]:
        match event:
            case OrderPlaced():
                yield self._placed(event)
            case OrderAmended():
                changes = {
                    "price": in_currency(event.price_cents),
                    "quantity": in_mw(event.volume_kw),
                }
                yield self._revise(event.organisation, event.order, **changes)
            case OrderCancelled():
                status = "EXP" if event.reason in _EXPIRIES else "WIT"
                order = self._orders.pop((event.organisation, event.order))
                yield replace(order, action_type="cancel", order_status=status)
            case Traded():
                yield from self._traded(event)
            case TradeRecalled():
                sides = self._days[event.day].trades.pop(event.trade)
                yield from (replace(side, action_type="error") for side in sides)
            case BidsAccepted():
                yield from self._bid(entry, event)
            case BidsWithdrawn():
                slots = [(event.unit, slot.service, slot.period) for slot in event.slots]
                yield from self._withdraw(event.day, slots)
            case AuctionAbandoned():
                yield from self._withdraw(event.day, list(self._days[event.day].bids))
            case Awarded():
                yield self._awarded(event)
            case AuctionScheduled():
                self._days.setdefault(event.day, _Day(event.calendar)).calendar = event.calendar
            case DayEnded():
                del self._days[event.day]
            case UnitRegistered():
                self._zones[event.unit] = event.zone

    def _contract(self, day: date, period: int, service: str, quality: str) -> dict[str, Any]:
        calendar = self._days[day].calendar
        return {
            "contract_id": "/".join(filter(None, (str(day), str(period), service, quality))),
            "delivery_start": TIME.text(calendar.start_of(period)),
            "delivery_end": TIME.text(calendar.end_of(period)),
            "price_currency": "EUR",
        }

    def _placed(self, event: OrderPlaced) -> Report:
        order = self._orders[event.organisation, event.order] = Report(
            report="order",
            market_participant_id=event.organisation,
            trader_id=event.user,
            buy_sell_indicator=_SIDES[event.side],
            # A participant's own id is unique only to it, and for one delivery day.
            order_id=f"{event.organisation}/{event.day}/{event.order}",
            order_type="LIM",
            order_condition=_CONDITIONS.get(event.condition, ""),
            order_status="ACT",
            order_duration=_DURATIONS.get(event.condition, ""),
            contract_type="CO",
            price=in_currency(event.price_cents),
            quantity=in_mw(event.volume_kw),
            delivery_point_or_zone=event.zone,
            unit=event.unit,
            **self._contract(event.day, event.period, event.service, event.quality),
        )
        return order

    def _revise(self, organisation: str, name: str, **changes: Any) -> Report:
        order = replace(self._orders.pop((organisation, name)), action_type="modify", **changes)
        if order.quantity:
            self._orders[organisation, name] = order
        return order

    def _traded(self, event: Traded) -> Iterator[Report]:
        sides = self._days[event.day].trades[event.trade] = []
        pairs = ((Side.BUY, event.buyer, event.seller), (Side.SELL, event.seller, event.buyer))
        for side, party, other in pairs:
            order = self._orders[party.organisation, party.order] if party.order else None
            trade = Report(
                report="trade",
                market_participant_id=party.organisation,
                trader_id=order.trader_id if order else "",
                other_market_participant_id=other.organisation,
                buy_sell_indicator=_SIDES[side],
                initiator_aggressor={None: "", side: "A"}.get(event.taker, "I"),
                unique_transaction_id=event.trade,
                linked_order_id=order.order_id if order else "",
                contract_type="FW" if event.kind is TradeKind.BILATERAL else "CO",
                price=in_currency(event.price_cents),
                quantity=in_mw(event.volume_kw),
                delivery_point_or_zone=party.zone,
                unit=party.unit,
                **self._contract(event.day, event.period, event.service, event.quality),
            )
            sides.append(trade)
            yield trade
            if order:
                left = in_mw(int(order.quantity * 1000) - event.volume_kw)
                status = "PMA" if left else "MAC"
                yield self._revise(
                    party.organisation, party.order, quantity=left, order_status=status
                )

    def _bid(self, entry: Entry, event: BidsAccepted) -> Iterator[Report]:
        for bid in event.bids:
            contract = self._contract(event.day, bid.period, bid.service, bid.quality)
            slot = self._days[event.day].bids.setdefault((event.unit, bid.service, bid.period), {})
            before = slot.get(bid.quality)
            action: Action = "modify" if before else "new"
            name = before[0].order_id if before else f"B{entry.seq}/{contract['contract_id']}"
            slot[bid.quality] = [
                Report(
                    report="order",
                    action_type=action,
                    market_participant_id=event.organisation,
                    trader_id=entry.user,
                    buy_sell_indicator="S",
                    order_id=name,
                    order_type="STP",
                    order_condition="" if step.divisible else "AON",
                    order_status="ACT",
                    contract_type="AU",
                    price=in_currency(step.price_cents),
                    quantity=in_mw(step.up_to_kw - from_kw),
                    delivery_point_or_zone=self._zones[event.unit],
                    unit=event.unit,
                    step=number,
                    **contract,
                )
                for number, (step, from_kw) in enumerate(spans(bid.steps), 1)
            ]
            yield from slot[bid.quality]

    def _withdraw(self, day: date, slots: list[tuple[str, str, int]]) -> Iterator[Report]:
        for slot in slots:
            for steps in self._days[day].bids.pop(slot).values():
                yield from (replace(s, action_type="cancel", order_status="WIT") for s in steps)

    def _awarded(self, event: Awarded) -> Report:
        contract = self._contract(event.day, event.period, event.service, event.quality)
        bids = self._days[event.day].bids.get((event.unit, event.service, event.period), {})
        # An award of a bundle comes from several bids, and is linked to none.
        bid = bids[event.quality][0] if event.quality in bids else None
        return Report(
            report="trade",
            market_participant_id=event.organisation,
            trader_id=bid.trader_id if bid else "",
            other_market_participant_id=self.authority,
            buy_sell_indicator="S",
            unique_transaction_id=f"A/{event.unit}/{contract['contract_id']}",
            linked_order_id=bid.order_id if bid else "",
            contract_type="AU",
            price=in_currency(event.price_cents),
            quantity=in_mw(event.volume_kw),
            delivery_point_or_zone=event.zone,
            unit=event.unit,
            **contract,
        )
