"""Bids and orders that a unit can no longer honour are withdrawn, newest first."""

from gatebook.domain.book import Order, Side
from gatebook.domain.dassa.bids import BidsWithdrawn, Slot, Withdrawal, check_within_qualification
from gatebook.domain.dassa.cancellations import cancel_where, newest_first
from gatebook.domain.dassa.checks import check_can_buy
from gatebook.domain.dassa.lots import Bid
from gatebook.domain.dassa.order_events import Cancellation
from gatebook.domain.dassa.qualifications import DistributionCapSet, UnitQualified
from gatebook.domain.dassa.state import Dassa, Day, Stage
from gatebook.domain.dassa.trades import cancellation
from gatebook.domain.handlers import Handlers
from gatebook.domain.messages import Events
from gatebook.domain.parties import Unit
from gatebook.domain.refusals import RefusedError
from gatebook.domain.shared.organisations import OrganisationSuspended
from gatebook.domain.shared.units import UnitSuspended

handlers = Handlers[Dassa]()


@handlers.follows(UnitSuspended)
def after_unit_suspended(dassa: Dassa, event: UnitSuspended) -> Events:
    return _take_out(dassa, dassa.core.parties.units[event.unit])


@handlers.follows(OrganisationSuspended)
def after_organisation_suspended(dassa: Dassa, event: OrganisationSuspended) -> Events:
    for unit in dassa.core.parties.units_of(event.organisation):
        yield from _take_out(dassa, unit)


def _take_out(dassa: Dassa, unit: Unit) -> Events:
    for day in _bidding_days(dassa):
        if slots := tuple(Slot(*slot) for slot, by_unit in day.bids.items() if unit.id in by_unit):
            yield _withdrawal(day, unit, slots, Withdrawal.SUSPENDED)
    yield from cancel_where(
        dassa, unit.organisation, lambda order: order.unit == unit.id, Cancellation.SUSPENDED
    )


@handlers.follows(UnitQualified)
def after_qualification(dassa: Dassa, event: UnitQualified) -> Events:
    return _trim_to_qualification(dassa, dassa.core.parties.units[event.unit])


@handlers.follows(DistributionCapSet)
def after_distribution_cap(dassa: Dassa, event: DistributionCapSet) -> Events:
    return _trim_to_qualification(dassa, dassa.core.parties.units[event.unit])


def _trim_to_qualification(dassa: Dassa, unit: Unit) -> Events:
    for day in _bidding_days(dassa):
        slots = tuple(
            Slot(*slot)
            for slot, by_unit in day.bids.items()
            if unit.id in by_unit and not _bids_covered(dassa, day, unit, by_unit[unit.id])
        )
        if slots:
            yield _withdrawal(day, unit, slots, Withdrawal.UNQUALIFIED)
    yield from cancel_uncovered(dassa, unit)


def cancel_uncovered(dassa: Dassa, unit: Unit) -> Events:
    """Each cancellation frees cover, so the older orders that still fit are kept."""
    for order in newest_first(dassa, unit.organisation, lambda order: order.unit == unit.id):
        if not _order_covered(dassa, order):
            yield cancellation(order, Cancellation.UNCOVERED)


def _order_covered(dassa: Dassa, order: Order) -> bool:
    product = dassa.products[order.product]
    if order.side is Side.SELL:
        position = product.positions[order.unit]
        return position.selling_kw <= position.firm_kw
    try:
        check_can_buy(dassa, product, order.unit, 0)
    except RefusedError:
        return False
    return True


def _bids_covered(dassa: Dassa, day: Day, unit: Unit, bids: tuple[Bid, ...]) -> bool:
    try:
        check_within_qualification(dassa, day.rules, unit.id, bids)
    except RefusedError:
        return False
    return True


def _bidding_days(dassa: Dassa) -> list[Day]:
    return [day for day in dassa.days.values() if day.stage is Stage.BIDDING]


def _withdrawal(day: Day, unit: Unit, slots: tuple[Slot, ...], why: Withdrawal) -> BidsWithdrawn:
    return BidsWithdrawn(day.calendar.day, unit.id, unit.organisation, slots, why)
