"""One auction's lines for a day. The buyer's statement mirrors its providers'."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from enum import StrEnum, auto
from typing import NamedTuple

from msgspec.structs import replace

from gatebook.domain.calendar import days_from
from gatebook.domain.flex.performance import block_at, excess_wh, performance_of
from gatebook.domain.flex.state import Activation, Assessment, Auction, Contract, Flex, Record
from gatebook.domain.flex.terms import Offering, Penalty
from gatebook.domain.ledger import Run
from gatebook.domain.messages import Value
from gatebook.domain.parties import Currency
from gatebook.domain.quantities import HOUR, ONE
from gatebook.domain.statements import WHOLE_DAY, Account, Factor, Line, amount_of

NO_READINGS = "meter readings"


class FlexLine(StrEnum):
    UTILISATION = auto()
    AVAILABILITY = auto()
    GUARANTEE = auto()
    PENALTY = auto()


class Brief(Value, frozen=True):
    """An auction and its activations, each with its last assessment before the run began."""

    auction: Auction
    activations: tuple[tuple[Activation, Assessment | None], ...]
    unbacked: tuple[tuple[str, date, int], ...] = ()
    """The days on which a provider's qualifying sites had less than its contract, and their kW."""


def brief_for(flex: Flex, run: Run) -> Brief:
    """What is still to come can change, and bears on none of the run's days."""
    auction = flex.auctions[run.scope]
    activations = tuple(
        (each.activation, _assessment_for(run, each))
        for each in flex.activations.values()
        if each.activation.auction == auction.id and each.activation.day <= run.last_day
    )
    return Brief(auction, activations, tuple(_unbacked(flex, auction, run)))


def _assessment_for(run: Run, record: Record) -> Assessment | None:
    """Those of earlier cycles only count towards a guarantee, which needs no measurement."""
    known = record.assessments if record.activation.day >= run.first_day else []
    return next((each for seq, each in reversed(known) if seq <= run.to_seq), None)


def _unbacked(flex: Flex, auction: Auction, run: Run) -> Iterator[tuple[str, date, int]]:
    """A site that has moved can back its new provider's contract, and must not earn for both."""
    for provider, contract in auction.contracts.items():
        sites = flex.holdings.in_area(provider, auction.station, run.first_day, run.last_day)
        for day in days_from(run.first_day, run.last_day):
            if (held_kw := sites.on(day).capacity_kw) < contract.volume_kw:
                yield provider, day, held_kw


class _Item(NamedTuple):
    kind: FlexLine
    reason: str
    volume_kw: int
    price_cents: int
    factors: tuple[Factor, ...]
    activation: str = ""
    missing: tuple[str, ...] = ()


def _hours(microseconds: int) -> Factor:
    return Factor("hours", microseconds * ONE // HOUR)


def _energy(kind: FlexLine, reason: str, wh: int, price_cents: int, *factors: Factor) -> _Item:
    """A line's volume is whole kW, too coarse for homes. So it is 1 MW for so many hours."""
    sign = -1 if kind is FlexLine.PENALTY else 1
    return _Item(kind, reason, sign * 1000, price_cents, (Factor("MWh", wh), *factors))


def lines_for(brief: Brief, day: date) -> dict[Account, list[Line]]:
    auction, lines = brief.auction, defaultdict[Account, list[Line]](list)
    for provider, contract in auction.contracts.items() if auction.terms.delivers_on(day) else ():
        for item in _items(brief, provider, contract, day):
            amount_cents = amount_of(item.volume_kw, item.price_cents, item.factors, ONE) or 0
            line = Line(
                day=day,
                period=WHOLE_DAY,
                unit=provider,
                service=auction.id,
                quality=item.activation,
                kind=item.kind,
                reason=item.reason,
                volume_kw=item.volume_kw,
                price_cents=item.price_cents,
                factors=item.factors,
                rate_ppm=ONE,
                amount_cents=amount_cents,
                missing=item.missing,
            )
            mirror = replace(line, volume_kw=-line.volume_kw, amount_cents=-amount_cents)
            lines[Account(provider, Currency.EUR)].append(line)
            lines[Account(auction.buyer, Currency.EUR)].append(mirror)
    return lines


def _items(brief: Brief, provider: str, contract: Contract, day: date) -> Iterator[_Item]:
    auction, terms = brief.auction, brief.auction.terms
    held = (kw for who, when, kw in brief.unbacked if (who, when) == (provider, day))
    contract = replace(contract, volume_kw=next(held, contract.volume_kw))
    own = [pair for pair in brief.activations if pair[0].provider == provider]
    is_availability, failed = terms.offering is Offering.AVAILABILITY, False
    price_cents = terms.utilisation_price_cents if is_availability else contract.price_cents
    for activation, measured in (pair for pair in own if pair[0].day == day):
        missing = (NO_READINGS,) if measured is None or measured.unresolved else ()
        if measured is None or (measured.unresolved == measured.sites > 0):
            items = [_energy(FlexLine.UTILISATION, "not_measured", 0, price_cents)]
        elif contract.volume_kw and not measured.sites:
            items = [_energy(FlexLine.UTILISATION, "called_elsewhere", 0, price_cents)]
        else:
            settle = _envelope if activation.blocks else _dispatch
            items = list(settle(auction, contract, activation, measured, price_cents))
            performance = performance_of(terms, activation, measured)
            failed |= bool(performance.breaches) if activation.blocks else not performance.passed
        yield from (each._replace(activation=activation.id, missing=missing) for each in items)
    if is_availability:
        hours = _hours(auction.window_on(day).length)
        paid = _Item(
            FlexLine.AVAILABILITY, "window", contract.volume_kw, contract.price_cents, (hours,)
        )
        yield paid
        if failed and terms.penalty is Penalty.FORFEIT_AVAILABILITY:
            yield paid._replace(
                kind=FlexLine.PENALTY, reason="availability_forfeited", volume_kw=-paid.volume_kw
            )
    unsent = terms.guaranteed_dispatches - len(own)
    if unsent > 0 and price_cents and day == max(terms.days()):
        each = Factor("hours", auction.rules.guaranteed_minutes * ONE // 60)
        factors = (each, Factor("dispatches", unsent * ONE))
        yield _Item(FlexLine.GUARANTEE, "not_dispatched", contract.volume_kw, price_cents, factors)


def _dispatch(
    auction: Auction,
    contract: Contract,
    dispatch: Activation,
    measured: Assessment,
    price_cents: int,
) -> Iterator[_Item]:
    done = performance_of(auction.terms, dispatch, measured)
    if done.passed:
        yield _energy(FlexLine.UTILISATION, "delivered", done.delivered_wh, price_cents)
    else:
        yield _energy(FlexLine.UTILISATION, "under_minimum_reduction", 0, price_cents)
    yield from _shortfall(auction, contract, done.instructed_wh - done.delivered_wh)


def _envelope(
    auction: Auction,
    contract: Contract,
    envelope: Activation,
    measured: Assessment,
    price_cents: int,
) -> Iterator[_Item]:
    """The contracted volume is paid for each half hour of the window in which it complied."""
    window = auction.window_on(envelope.day)
    limited = [
        each for each in measured.totals if each.sites and block_at(envelope, each.starts_at)
    ]
    kept = sum(window.holds(each.starts_at) and not excess_wh(envelope, each) for each in limited)
    hours = (_hours(kept * HOUR // 2),)
    yield _Item(FlexLine.UTILISATION, "within_envelope", contract.volume_kw, price_cents, hours)
    yield from _shortfall(auction, contract, sum(excess_wh(envelope, each) for each in limited))


def _shortfall(auction: Auction, contract: Contract, short_wh: int) -> Iterator[_Item]:
    if short_wh > 0 and auction.terms.penalty is Penalty.SHORTFALL_CHARGE:
        multiple = Factor("penalty multiple", auction.rules.shortfall_multiple_ppm)
        yield _energy(FlexLine.PENALTY, "shortfall", short_wh, contract.price_cents, multiple)
