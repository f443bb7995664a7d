"""Working out who is qualified for what, from the applications and the operator's own data."""

from collections import Counter
from collections.abc import Iterator
from itertools import pairwise

from gatebook.domain.capacity.messages import CapacityEvent
from gatebook.domain.capacity.qualification.candidates import is_large
from gatebook.domain.capacity.qualification.derating import derate, derated_kw, has_curves
from gatebook.domain.capacity.qualification.eligibility import connection_of
from gatebook.domain.capacity.qualification.particulars import (
    Candidate,
    CandidateKind,
    ExceptionKind,
    Nomination,
    PriceCap,
    QualifiedUnit,
    UnitApplication,
)
from gatebook.domain.capacity.register import awarded_kw, holds_award
from gatebook.domain.capacity.state import Auction, Capacity, MarketUnit
from gatebook.domain.handlers import Handlers
from gatebook.domain.messages import Events
from gatebook.domain.names import Label, Slug
from gatebook.domain.quantities import divide_half_even

handlers = Handlers[Capacity]()


class CapacityUnitQualified(CapacityEvent, frozen=True):
    """A unit's provisional or final qualification for an auction."""

    auction: Label
    organisation: Slug
    final: bool
    result: QualifiedUnit


class CapacityUnitDropped(CapacityEvent, frozen=True):
    """A provisional qualification no longer stands."""

    auction: Label
    organisation: Slug
    unit: Label


def announce_results(capacity: Capacity, auction: Auction) -> Events:
    """Provisional results that have not changed are not announced again."""
    results = {each.unit: each for each in results_of(capacity, auction)}
    for name, old in list(auction.results.items()):
        if name not in results:
            yield CapacityUnitDropped(auction.id, old.organisation, name)
    for name, result in sorted(results.items()):
        if result != auction.results.get(name):
            yield CapacityUnitQualified(auction.id, result.organisation, False, result)


def announce_final_results(auction: Auction) -> Events:
    """Exactly those that the regulator approved."""
    for _, result in sorted(auction.results.items()):
        yield CapacityUnitQualified(auction.id, result.organisation, True, result)


@handlers.applies(CapacityUnitQualified)
def unit_qualified(capacity: Capacity, event: CapacityUnitQualified) -> None:
    auction, result = capacity.auctions[event.auction], event.result
    unit = capacity.units.setdefault(result.unit, MarketUnit(result.organisation, result.zone))
    auction.results[result.unit] = result
    if event.final:
        unit.qualifications[auction.year] = result


@handlers.applies(CapacityUnitDropped)
def unit_dropped(capacity: Capacity, event: CapacityUnitDropped) -> None:
    del capacity.auctions[event.auction].results[event.unit]


def results_of(capacity: Capacity, auction: Auction) -> Iterator[QualifiedUnit]:
    standing = list(auction.standing.values())
    for alternative, applications in (
        (False, standing),
        (True, _stand_ins(capacity, auction, standing)),
    ):
        for each in applications:
            if not (each.unit in capacity.units and capacity.units[each.unit].terminated):
                yield _qualified(capacity, auction, each, alternative)


def _stand_ins(
    capacity: Capacity, auction: Auction, standing: list[UnitApplication]
) -> Iterator[UnitApplication]:
    """The alternative process qualifies existing capacity, and new only if it holds an award."""
    rows = [row for each in standing for row in each.nominations]
    taken = {*auction.opted_out, *(row.candidate for row in rows)}
    used_kw: Counter[tuple[str, str, str]] = Counter()
    for row in rows:
        used_kw[connection_of(capacity.candidates[row.candidate])] += row.existing_kw + row.new_kw
    units: dict[str, list[Nomination]] = {}
    for candidate in capacity.candidates.values():
        holder = holds_award(capacity, candidate.unit, auction.year)
        must_qualify = holder or is_large(auction.rules, candidate)
        if candidate.unit in taken or not (must_qualify and has_curves(auction.rules, candidate)):
            continue
        existing_kw = capacity.commissioned_kw[candidate.unit]
        if candidate.export_kw is not None:
            free_kw = max(0, candidate.export_kw - used_kw[connection_of(candidate)])
            existing_kw = min(existing_kw, free_kw)
        used_kw[connection_of(candidate)] += existing_kw
        new_kw = max(0, _awarded_initial_kw(capacity, auction, holder, candidate) - existing_kw)
        if existing_kw or new_kw:
            nominations = _spread(candidate, existing_kw, new_kw)
            units.setdefault(holder or candidate.unit, []).extend(nominations)
    named = {each.unit for each in standing}
    return (UnitApplication(name, tuple(own)) for name, own in units.items() if name not in named)


def _awarded_initial_kw(
    capacity: Capacity, auction: Auction, holder: str | None, candidate: Candidate
) -> int:
    before = capacity.units[holder].latest_qualification(auction.year) if holder else None
    awaited = any(each.unit == holder and not each.ended for each in capacity.projects.values())
    parts = before.candidates if before and awaited else ()
    own = (each for each in parts if each.candidate == candidate.unit)
    return sum(each.initial_existing_kw + each.initial_new_kw for each in own)


def _spread(candidate: Candidate, existing_kw: int, new_kw: int) -> Iterator[Nomination]:
    """Fills an aggregated unit's generators in order. The last takes what is left."""
    for generator in candidate.plant:
        is_last = generator is candidate.plant[-1] or not candidate.generators
        old_kw = existing_kw if is_last else min(existing_kw, generator.capacity_kw)
        added_kw = new_kw if is_last else min(new_kw, generator.capacity_kw - old_kw)
        existing_kw, new_kw = existing_kw - old_kw, new_kw - added_kw
        yield Nomination(candidate.unit, old_kw, added_kw, generator=generator.name)


def _qualified(
    capacity: Capacity, auction: Auction, application: UnitApplication, alternative: bool
) -> QualifiedUnit:
    name, rules = application.unit, auction.rules
    members = [capacity.candidates[each] for each in application.candidates]
    parts = tuple(
        derate(
            rules, member, [row for row in application.nominations if row.candidate == member.unit]
        )
        for member in members
    )
    existing_kw = sum(each.gross_existing_kw for each in parts)
    new_kw = sum(each.gross_new_kw for each in parts)
    held_kw = awarded_kw(capacity, name, auction.year)
    held_existing_kw = _held_on_existing_kw(capacity, auction, name, held_kw, new_kw)
    net_existing_kw = max(0, existing_kw - held_existing_kw)
    net_new_kw = 0 if alternative else max(0, existing_kw + new_kw - held_kw - net_existing_kw)
    firm_kw = sum(each.firm_kw for each in parts)
    weights = [max(1, each.gross_existing_kw + each.gross_new_kw) for each in parts]
    losses = sum(
        member.loss_factor_ppm * weight for member, weight in zip(members, weights, strict=True)
    )
    shared = (
        area for area in rules.areas_around(members[0].area) if _all_in(auction, members, area)
    )
    is_long = (name, ExceptionKind.LONG_DURATION) in auction.exceptions
    return QualifiedUnit(
        name,
        members[0].organisation,
        members[0].zone,
        next(shared, ""),
        all(each.clean for each in members),
        any(generator.variable for each in members for generator in each.plant),
        alternative,
        divide_half_even(losses, sum(weights)),
        parts,
        existing_kw,
        new_kw,
        held_kw,
        net_existing_kw,
        net_new_kw,
        min(net_existing_kw, max(0, firm_kw - held_kw)),
        tuple(_caps(auction, application, members, held_existing_kw, existing_kw)),
        rules.most_years if is_long else 1,
        application.plan,
    )


def _all_in(auction: Auction, members: list[Candidate], area: str) -> bool:
    return all(area in auction.rules.areas_around(each.area) for each in members)


def _held_on_existing_kw(
    capacity: Capacity, auction: Auction, unit: str, held_kw: int, gross_new_kw: int
) -> int:
    """New capacity becomes existing as it is commissioned."""
    year = auction.rules.years(auction.year)
    awaited_kw = sum(
        trade.volume_kw - capacity.projects[trade.project].delivered_kw.get(trade.id, 0)
        for trade in capacity.trades.get(unit, {}).values()
        if trade.project and any(span.overlap(year) for span in trade.spans)
    )
    return held_kw - min(awaited_kw, gross_new_kw, held_kw)


def _caps(
    auction: Auction,
    application: UnitApplication,
    members: list[Candidate],
    held_kw: int,
    gross_kw: int,
) -> Iterator[PriceCap]:
    """The breakpoints are on gross capacity, of which what is held already is the lowest part."""
    rules = auction.rules
    own = auction.exceptions.get((application.unit, ExceptionKind.PRICE_CAP))
    own_from_kw = own.from_kw if own and len(members) == 1 else gross_kw
    open_from_kw = _demand_response_from_kw(auction, application, members, gross_kw)
    breakpoints = {kw for kw in (own_from_kw, open_from_kw) if held_kw < kw < gross_kw}
    edges = sorted({held_kw, *breakpoints, gross_kw}) if held_kw < gross_kw else []
    for from_kw, to_kw in pairwise(edges):
        if from_kw >= open_from_kw:
            yield PriceCap(to_kw - held_kw, rules.auction_price_cap_cents)
        elif own and from_kw >= own_from_kw:
            yield PriceCap(to_kw - held_kw, own.amount_cents)
        else:
            yield PriceCap(to_kw - held_kw, rules.existing_price_cap_cents)


def _demand_response_from_kw(
    auction: Auction, application: UnitApplication, members: list[Candidate], gross_kw: int
) -> int:
    """Capacity that comes from reducing demand may be offered up to the auction price cap."""
    if members[0].kind is CandidateKind.DEMAND_SIDE:
        return 0
    if not any(row.demand_reduction_kw for row in application.nominations):
        return gross_kw
    curves = {each.unit: auction.rules.technology_class(each.technology_class) for each in members}
    return sum(
        derated_kw(curves[row.candidate], row.existing_kw) - row.demand_reduction_kw
        for row in application.nominations
    )
