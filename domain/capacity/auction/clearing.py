"""From the gate to provisional results. A worker solves, and its answer is checked here."""

from collections.abc import Iterator
from hashlib import sha256

from msgspec import msgpack

from gatebook.domain.capacity.auction.announcements import enter_stage
from gatebook.domain.capacity.auction.offers import cap_on, complete_offers
from gatebook.domain.capacity.auction.outcomes import (
    CapacityOutcome,
    ClearedStep,
    UnmetConstraint,
    appraise,
)
from gatebook.domain.capacity.auction.stack import Constraint, Stack, StackStep, volumes
from gatebook.domain.capacity.auction.terms import CapacityStage
from gatebook.domain.capacity.currencies import from_euro, rate_for, to_euro
from gatebook.domain.capacity.messages import (
    CapacityCommand,
    CapacityEvent,
    CapacityJob,
    PublicEvent,
)
from gatebook.domain.capacity.state import Auction, Capacity
from gatebook.domain.handlers import Handlers
from gatebook.domain.messages import Audience, Events, Role
from gatebook.domain.names import Label, Slug
from gatebook.domain.parties import User
from gatebook.domain.quantities import Cents, Kw
from gatebook.domain.solving import NOT_AWAITED, SolverReport

handlers = Handlers[Capacity]()


class CapacitySeedDrawn(CapacityEvent, frozen=True):
    """This seed breaks the ties that nothing else does. Only overseers see it."""

    audience = Audience.NOBODY
    auction: Label
    seed: int


class CapacityAuctionClosed(PublicEvent, frozen=True):
    """The offers are final."""

    auction: Label


def close(capacity: Capacity, auction: Auction) -> Events:
    """The seed is a hash of all the sealed offers, so no participant can foresee it. It is as
    sealed as they are, since it would confirm a guess at a rival's offer."""
    yield from complete_offers(capacity, auction)
    digest = sha256(msgpack.encode((auction.id, capacity.core.seq, sorted(auction.offers.items()))))
    yield CapacitySeedDrawn(auction.id, int.from_bytes(digest.digest()[:6]))
    yield CapacityAuctionClosed(auction.id)


@handlers.applies(CapacitySeedDrawn)
def seed_drawn(capacity: Capacity, event: CapacitySeedDrawn) -> None:
    capacity.auctions[event.auction].seed = event.seed


@handlers.applies(CapacityAuctionClosed)
def auction_closed(capacity: Capacity, event: CapacityAuctionClosed) -> None:
    auction = capacity.auctions[event.auction]
    auction.round += 1
    enter_stage(capacity, auction, CapacityStage.CLEARING)


class ClearCapacityAuction(CapacityJob, frozen=True):
    auction: Label
    round: int


def uncleared(capacity: Capacity) -> Iterator[ClearCapacityAuction]:
    for auction in capacity.auctions.values():
        if auction.stage is CapacityStage.CLEARING:
            yield ClearCapacityAuction(auction.id, auction.round)


def frozen_stack(capacity: Capacity, name: str, number: int) -> Stack:
    if ClearCapacityAuction(name, number) not in uncleared(capacity):
        raise NOT_AWAITED(what=f"round {number} of auction {name}")
    return stack_of(capacity, capacity.auctions[name])


def stack_of(capacity: Capacity, auction: Auction) -> Stack:
    rules = auction.rules
    minima = {each.area: each.volume_kw for each in auction.pack.minima}
    return Stack(
        tuple(step for unit in sorted(auction.offers) for step in _steps(capacity, auction, unit)),
        auction.pack.demand,
        tuple(Constraint(area.name, minima.get(area.name, 0), area.within) for area in rules.areas),
        rules.design,
        rules.clearance_ratio_ppm,
        auction.seed,
    )


def _steps(capacity: Capacity, auction: Auction, unit: str) -> Iterator[StackStep]:
    """A sterling offer at its cap is at the euro cap, whatever the rounding."""
    result = auction.results[unit]
    rate_ppm = rate_for(capacity, unit, auction.pack.rate_ppm)
    below_kw = price_cents = 0
    for number, (step, volume_kw) in enumerate(volumes(auction.offers[unit]), 1):
        cap_cents = cap_on(auction, result, step, below_kw)
        at_cap = step.price_cents == from_euro(cap_cents, rate_ppm)
        price_cents = max(price_cents, cap_cents if at_cap else to_euro(step.price_cents, rate_ppm))
        below_kw += 0 if step.new else volume_kw
        yield StackStep(
            unit,
            number,
            result.area,
            price_cents,
            volume_kw,
            step.flexible,
            step.new,
            step.years,
            result.clean,
            unit in auction.exempt,
        )


class RecordCapacityClearing(CapacityCommand, frozen=True):
    """A worker's answer: a volume for each step of the stack."""

    roles = (Role.WORKER,)
    auction: Label
    round: int
    cleared_kw: tuple[Kw, ...]
    report: SolverReport


class CapacityAuctionCleared(CapacityEvent, frozen=True):
    """The whole provisional result, with the offers in euro. Only overseers see it."""

    audience = Audience.NOBODY
    auction: Label
    steps: tuple[StackStep, ...]
    outcome: CapacityOutcome
    report: SolverReport


class ProvisionalResult(CapacityEvent, frozen=True):
    """What one participant's offers cleared, subject to the regulator's approval."""

    auction: Label
    organisation: Slug
    price_cents: Cents
    cleared: tuple[ClearedStep, ...]
    unmet: tuple[UnmetConstraint, ...]


@handlers.decides(RecordCapacityClearing)
def record_clearing(capacity: Capacity, command: RecordCapacityClearing, sender: User) -> Events:
    stack = frozen_stack(capacity, command.auction, command.round)
    name = command.auction
    outcome = appraise(stack, command.cleared_kw)
    yield CapacityAuctionCleared(name, stack.steps, outcome, command.report)
    owners = {step.unit: capacity.units[step.unit].organisation for step in stack.steps}
    for organisation in sorted(set(owners.values())):
        own = tuple(each for each in outcome.cleared if owners[each.unit] == organisation)
        yield ProvisionalResult(name, organisation, outcome.price_cents, own, outcome.unmet)


@handlers.applies(CapacityAuctionCleared)
def auction_cleared(capacity: Capacity, event: CapacityAuctionCleared) -> None:
    auction = capacity.auctions[event.auction]
    auction.outcome = event.outcome
    enter_stage(capacity, auction, CapacityStage.PROVISIONAL)


handlers.records(ProvisionalResult)
