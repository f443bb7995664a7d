"""Dispatch notices, within a contract's window and notice period."""

from collections.abc import Iterator
from itertools import groupby

from gatebook.domain.calendar import Span
from gatebook.domain.flex.assessments import AssessWhenDue, track
from gatebook.domain.flex.members import level_of
from gatebook.domain.flex.messages import BetweenParties, BuyerCommand, PublicEvent
from gatebook.domain.flex.state import Activation, Auction, BuyerLevel, Flex, FlexStage
from gatebook.domain.flex.terms import Direction, SettlementType
from gatebook.domain.handlers import Handlers
from gatebook.domain.messages import Events
from gatebook.domain.names import Label, Prose, Slug
from gatebook.domain.parties import User
from gatebook.domain.quantities import DAY, FACTOR, HALF_HOUR, HOUR, MW, ONE, Instant, Kw, Ppm
from gatebook.domain.refusals import Ground
from gatebook.domain.shared.units import check_positive
from gatebook.domain.stages import UNKNOWN, look_up

handlers = Handlers[Flex]()

BAD_DISPATCH = Ground("bad_dispatch", "That cannot be dispatched: {problem}.")
BAD_FORECAST = Ground("bad_forecast", "That forecast cannot be used: {problem}.")

DISPATCH = "FD"
FORECAST_DAYS = 31


class SendDispatch(BuyerCommand, frozen=True):
    """Tells a provider, or with none named each that has a contract, to turn down or up.

    The volume is each one's contracted volume, unless it is given.
    """

    auction: Label
    starts_at: Instant
    ends_at: Instant
    provider: Slug | None = None
    volume_kw: Kw | None = None
    instructions: Prose | None = None


class DispatchSent(BetweenParties, frozen=True):
    """A provider is to turn down or up."""

    dispatch: Activation
    direction: Direction
    instructions: Prose | None


@handlers.decides(SendDispatch)
def send_dispatch(flex: Flex, command: SendDispatch, sender: User) -> Events:
    auction = flex.auction_of(sender, command.auction, FlexStage.AWARDED)
    span, volume_kw = Span(command.starts_at, command.ends_at), command.volume_kw
    providers = [command.provider] if command.provider else list(auction.contracts)
    if volume_kw is not None:
        check_positive(volume_kw)
    for problem in _problems(flex, auction, span):
        raise BAD_DISPATCH(problem=problem)
    standing = _standing(flex, auction, span)
    for provider in providers:
        most_kw = look_up(f"contract in {auction.id} with", auction.contracts, provider).volume_kw
        if (volume_kw or 0) > most_kw:
            raise BAD_DISPATCH(problem=f"{provider} is contracted for {MW.text(most_kw)} MW")
        for other in (each for each in standing if each.provider == provider):
            raise BAD_DISPATCH(problem=f"it overlaps {other.id}")
    for provider in providers:
        yield _sent(flex, auction, provider, span, volume_kw, command.instructions)


def _problems(flex: Flex, auction: Auction, span: Span) -> Iterator[str]:
    """Only the first is sure to make sense."""
    terms = auction.terms
    if terms.settlement_type is SettlementType.ENVELOPE:
        yield "this auction works by operating envelopes"
    if not span.is_whole_half_hours:
        yield "it must cover whole half hours, as meters do"
    if not _is_contracted(flex, auction, span):
        yield "it is outside the contracted days or window"
    if span.starts_at < flex.core.now + terms.notice_hours * HOUR:
        yield f"it needs {terms.notice_hours} hours of notice"
    if _needs_snsp(auction) and any(
        flex.snsp.get(at, -1) < auction.rules.turn_up_snsp_ppm for at in span.half_hours
    ):
        threshold = FACTOR.text(auction.rules.turn_up_snsp_ppm)
        yield f"national turn-up needs a forecast SNSP of {threshold} or more"


def _is_contracted(flex: Flex, auction: Auction, span: Span) -> bool:
    terms = auction.terms
    if not auction.rules.span(terms.first_day, terms.last_day).holds(span.starts_at):
        return False
    day = flex.rulebook.day_of(span.starts_at)
    window = auction.window_on(day)
    return (
        terms.delivers_on(day) and window.holds(span.starts_at) and span.ends_at <= window.ends_at
    )


def _standing(flex: Flex, auction: Auction, span: Span) -> list[Activation]:
    known = (each.activation for each in flex.activations.values())
    return [each for each in known if each.auction == auction.id and each.span.overlap(span)]


def _needs_snsp(auction: Auction) -> bool:
    return auction.station is None and auction.terms.direction is Direction.TURN_UP


def _sent(
    flex: Flex, auction: Auction, provider: str, span: Span, volume_kw: int | None, note: str | None
) -> DispatchSent:
    day = flex.rulebook.day_of(span.starts_at)
    volume_kw = volume_kw or auction.contracts[provider].volume_kw
    dispatch = Activation(flex.next_id(DISPATCH), auction.id, provider, day, span, volume_kw)
    return DispatchSent(provider, auction.buyer, dispatch, auction.terms.direction, note)


@handlers.applies(DispatchSent)
def dispatch_sent(flex: Flex, event: DispatchSent) -> None:
    flex.count(DISPATCH)
    track(flex, event.dispatch)


class WithdrawDispatch(BuyerCommand, frozen=True):
    """Takes back a dispatch that has not started."""

    dispatch: Label
    reason: Prose


class DispatchWithdrawn(BetweenParties, frozen=True):
    """A dispatch no longer stands."""

    dispatch: Label
    reason: Prose


@handlers.decides(WithdrawDispatch)
def withdraw_dispatch(flex: Flex, command: WithdrawDispatch, sender: User) -> Events:
    record = flex.activations.get(command.dispatch)
    own = record and sender.speaks_for(flex.auctions[record.activation.auction].buyer)
    if not record or not own or record.activation.blocks:
        raise UNKNOWN(kind="dispatch", name=command.dispatch)
    if record.activation.span.starts_at <= flex.core.now:
        raise BAD_DISPATCH(problem=f"{command.dispatch} has started, and cannot be withdrawn")
    yield DispatchWithdrawn(
        record.activation.provider, sender.organisation, command.dispatch, command.reason
    )


@handlers.applies(DispatchWithdrawn)
def dispatch_withdrawn(flex: Flex, event: DispatchWithdrawn) -> None:
    del flex.activations[event.dispatch]
    flex.core.agenda.cancel(AssessWhenDue(event.dispatch))


class ForecastSnsp(BuyerCommand, frozen=True):
    """Gives the system's non-synchronous penetration for some half hours to come.

    At the threshold or above, it dispatches the sender's turn-up contracts wherever their windows
    and notice periods allow.
    """

    starts_at: Instant
    ends_at: Instant
    snsp_ppm: Ppm


class SnspForecast(PublicEvent, frozen=True):
    """The forecast non-synchronous penetration."""

    starts_at: Instant
    ends_at: Instant
    snsp_ppm: Ppm


@handlers.decides(ForecastSnsp)
def forecast_snsp(flex: Flex, command: ForecastSnsp, sender: User) -> Events:
    level_of(flex, sender, BuyerLevel.TRANSMISSION)
    span, now = Span(command.starts_at, command.ends_at), flex.core.now
    is_near = now <= span.starts_at and span.ends_at <= now + FORECAST_DAYS * DAY
    if not (span.is_whole_half_hours and is_near):
        raise BAD_FORECAST(problem=f"it covers whole half hours in the next {FORECAST_DAYS} days")
    if not 0 <= command.snsp_ppm <= ONE:
        raise BAD_FORECAST(problem="SNSP runs from 0 to 1")
    yield SnspForecast(span.starts_at, span.ends_at, command.snsp_ppm)
    note = f"SNSP is forecast at {FACTOR.text(command.snsp_ppm * 100)}%."
    for auction in flex.auctions.values():
        if auction.buyer == sender.organisation and auction.contracts and _needs_snsp(auction):
            for provider, run in list(_open_runs(flex, auction, span)):
                yield _sent(flex, auction, provider, run, None, note)


def _open_runs(flex: Flex, auction: Auction, span: Span) -> Iterator[tuple[str, Span]]:
    """For each provider, the longest stretches within a day that can be dispatched."""
    span_of_contract = auction.rules.span(auction.terms.first_day, auction.terms.last_day)
    days = {
        at: flex.rulebook.day_of(at)
        for at in span.half_hours
        if span_of_contract.holds(at)
        and not any(_problems(flex, auction, Span(at, at + HALF_HOUR)))
    }
    standing = _standing(flex, auction, span) if days else []
    taken = {(each.provider, at) for each in standing for at in each.span.half_hours}
    for provider in auction.contracts:
        free = enumerate(at for at in days if (provider, at) not in taken)
        for _, run in groupby(free, lambda pair: (pair[1] - pair[0] * HALF_HOUR, days[pair[1]])):
            starts = [at for _, at in run]
            yield provider, Span(starts[0], starts[-1] + HALF_HOUR)


@handlers.applies(SnspForecast)
def snsp_forecast(flex: Flex, event: SnspForecast) -> None:
    flex.snsp = {at: each for at, each in flex.snsp.items() if at >= flex.core.now}
    flex.snsp |= dict.fromkeys(Span(event.starts_at, event.ends_at).half_hours, event.snsp_ppm)
