"""Sealed offers, checked against each unit's qualification."""

from collections.abc import Iterator, Sequence

from gatebook.domain.capacity.auction.stack import BAD_OFFER, check_shape, volumes
from gatebook.domain.capacity.auction.terms import CapacityStage, OfferStep
from gatebook.domain.capacity.currencies import from_euro, rate_for
from gatebook.domain.capacity.messages import CapacityEvent, ParticipantCommand
from gatebook.domain.capacity.qualification.particulars import QualifiedUnit
from gatebook.domain.capacity.register import holds_award, room_kw
from gatebook.domain.capacity.state import Auction, Capacity
from gatebook.domain.handlers import Handlers
from gatebook.domain.messages import Events
from gatebook.domain.names import Label, Prose, Slug
from gatebook.domain.parties import User
from gatebook.domain.quantities import MONEY, MW
from gatebook.domain.refusals import RefusedError
from gatebook.domain.stages import check_gate, look_up

handlers = Handlers[Capacity]()


class SubmitCapacityOffer(ParticipantCommand, frozen=True):
    """Makes or replaces a qualified unit's offer."""

    auction: Label
    unit: Label
    steps: tuple[OfferStep, ...]


class CapacityOfferAccepted(CapacityEvent, frozen=True):
    """This is now the unit's offer. One is generated for a unit that had to offer and did not."""

    auction: Label
    organisation: Slug
    unit: Label
    steps: tuple[OfferStep, ...]
    generated: bool


def _open_to(
    capacity: Capacity, sender: User, name: str, unit: str
) -> tuple[Auction, QualifiedUnit]:
    auction = capacity.auction(name)
    capacity.unit_of(sender, unit)
    times = auction.times
    check_gate(f"offers in {name}", capacity.core.now, times.gate_at, times.offers_open_at)
    auction.check_stage(CapacityStage.OFFERING)
    return auction, look_up(f"unit qualified for {name} called", auction.results, unit)


@handlers.decides(SubmitCapacityOffer)
def submit_offer(capacity: Capacity, command: SubmitCapacityOffer, sender: User) -> Events:
    auction, result = _open_to(capacity, sender, command.auction, command.unit)
    check_offer(capacity, auction, result, command.steps)
    yield CapacityOfferAccepted(auction.id, result.organisation, result.unit, command.steps, False)


def check_offer(
    capacity: Capacity, auction: Auction, result: QualifiedUnit, steps: Sequence[OfferStep]
) -> None:
    capacity.check_in_good_standing(result.organisation, result.unit)
    check_shape(result.unit, steps, auction.rules.most_steps, result.most_years)
    for rule in _broken_rules(capacity, auction, result, steps):
        raise BAD_OFFER(unit=result.unit, rule=rule)


def _broken_rules(
    capacity: Capacity, auction: Auction, result: QualifiedUnit, steps: Sequence[OfferStep]
) -> Iterator[str]:
    existing_kw = sum(volume_kw for step, volume_kw in volumes(steps) if not step.new)
    if existing_kw > result.net_existing_kw:
        yield f"its net de-rated existing capacity is {MW.text(result.net_existing_kw)} MW"
    if steps[-1].up_to_kw - existing_kw > result.net_new_kw:
        yield f"its net de-rated new capacity is {MW.text(result.net_new_kw)} MW"
    if existing_kw < (least_kw := must_offer_kw(capacity, auction, result)):
        yield f"it must offer at least {MW.text(least_kw)} MW of existing capacity"
    rate_ppm, below_kw = rate_for(capacity, result.unit, auction.pack.rate_ppm), 0
    for number, (step, volume_kw) in enumerate(volumes(steps), 1):
        cap_cents = from_euro(cap_on(auction, result, step, below_kw), rate_ppm)
        below_kw += 0 if step.new else volume_kw
        if step.price_cents > cap_cents:
            yield f"step {number} is above its price cap of {MONEY.text(cap_cents)}"
    terms = [(volume_kw, step.years) for step, volume_kw in volumes(steps)]
    yield from sold_twice(capacity, auction, result, terms)


def cap_on(auction: Auction, result: QualifiedUnit, step: OfferStep, below_kw: int) -> int:
    """In euro. Caps rise, so the one where a step's existing volume starts binds it."""
    if step.new:
        return auction.rules.auction_price_cap_cents
    return next(cap.price_cents for cap in result.caps if cap.up_to_kw > below_kw)


def sold_twice(
    capacity: Capacity, auction: Auction, result: QualifiedUnit, terms: list[tuple[int, int]]
) -> Iterator[str]:
    """Takes volumes with their durations, and names each year for which they do not fit."""
    for later in range(max(years for _, years in terms)):
        year = auction.year + later
        free_kw = _free_kw(capacity, result, year)
        if sum(volume_kw for volume_kw, years in terms if years > later) > free_kw:
            yield f"only {MW.text(free_kw)} MW of it is not yet sold for the year from {year}"


def _free_kw(capacity: Capacity, result: QualifiedUnit, year: int) -> int:
    holders = {holds_award(capacity, each.candidate, year) for each in result.candidates}
    if holders - {None, result.unit}:
        return 0
    return room_kw(capacity, result.unit, year, result.gross_kw)


def must_offer_kw(capacity: Capacity, auction: Auction, result: QualifiedUnit) -> int:
    free_kw = _free_kw(capacity, result, auction.year)
    return min(result.firm_offer_kw, result.net_existing_kw, free_kw)


@handlers.applies(CapacityOfferAccepted)
def offer_accepted(capacity: Capacity, event: CapacityOfferAccepted) -> None:
    capacity.auctions[event.auction].offers[event.unit] = event.steps


class WithdrawCapacityOffer(ParticipantCommand, frozen=True):
    """Takes back a unit's offer before the gate."""

    auction: Label
    unit: Label


class CapacityOfferWithdrawn(CapacityEvent, frozen=True):
    """The unit has no offer."""

    auction: Label
    organisation: Slug
    unit: Label
    reason: Prose


@handlers.decides(WithdrawCapacityOffer)
def withdraw_offer(capacity: Capacity, command: WithdrawCapacityOffer, sender: User) -> Events:
    auction, result = _open_to(capacity, sender, command.auction, command.unit)
    look_up("offer of", auction.offers, result.unit)
    yield CapacityOfferWithdrawn(auction.id, result.organisation, result.unit, "Its owner asked.")


@handlers.applies(CapacityOfferWithdrawn)
def offer_withdrawn(capacity: Capacity, event: CapacityOfferWithdrawn) -> None:
    del capacity.auctions[event.auction].offers[event.unit]


def complete_offers(capacity: Capacity, auction: Auction) -> Events:
    """At the gate, drops the offers that no longer hold, and generates those that are owed."""
    for name, result in auction.results.items():
        try:
            if name in auction.offers:
                check_offer(capacity, auction, result, auction.offers[name])
        except RefusedError as error:
            yield CapacityOfferWithdrawn(auction.id, result.organisation, name, str(error)[:2000])
        if name in auction.offers or capacity.suspension(result.organisation, name):
            continue
        if least_kw := must_offer_kw(capacity, auction, result):
            rate_ppm = rate_for(capacity, name, auction.pack.rate_ppm)
            caps = {min(cap.up_to_kw, least_kw): cap.price_cents for cap in reversed(result.caps)}
            steps = (OfferStep(from_euro(caps[kw], rate_ppm), kw) for kw in sorted(caps))
            yield CapacityOfferAccepted(auction.id, result.organisation, name, tuple(steps), True)
