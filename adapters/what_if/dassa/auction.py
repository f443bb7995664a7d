"""The daily auction, cleared from sheets."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from typing import NamedTuple

from gatebook.adapters.files.problems import quoted
from gatebook.adapters.files.sheets import read_together
from gatebook.adapters.files.sources import ReadingOptions, Source
from gatebook.adapters.files.spellings import Spellings
from gatebook.adapters.sheets.dassa.auction import (
    SheetBid,
    SheetRequirement,
    read_bids,
    read_requirements,
)
from gatebook.adapters.tables import Cell, Table
from gatebook.adapters.what_if.dassa.rules import days_in
from gatebook.adapters.what_if.results import exact, money, mw
from gatebook.domain.dassa.bids import Standing, add_bids, check_bid
from gatebook.domain.dassa.lots import Lot, Requirement, lot_names, make_lot
from gatebook.domain.dassa.outcomes import Outcome, appraise
from gatebook.domain.dassa.publication import at_scarcity_prices
from gatebook.domain.dassa.requirements import checked_requirements, replace_requirements
from gatebook.domain.dassa.rules import Rules
from gatebook.domain.quantities import EXACT_MONEY, FACTOR
from gatebook.domain.solving import SolverReport, SolveStatus
from gatebook.engine.clearing.dassa import solve


class Cleared(NamedTuple):
    day: date | None
    lot: Lot
    outcome: Outcome
    report: SolverReport


def read_auction(
    bids: Source, requirements: Source, options: ReadingOptions
) -> tuple[list[SheetBid], list[SheetRequirement]]:
    spellings = Spellings("unit", "zone", "service", "quality")
    offered, required = read_together(
        lambda: read_bids(bids, options, zoned=True, spellings=spellings),
        lambda: read_requirements(requirements, options, spellings),
    )
    return offered, required


def unmatched(bids: Sequence[SheetBid], requirements: Sequence[SheetRequirement]) -> Iterator[str]:
    """Names are free, so a mistyped zone is no error. But its limit would bind nobody."""
    zones = {"", *(each.zone for each in bids)}
    for zone in sorted({row.requirement.zone for row in requirements} - zones):
        yield f"the requirements name the zone {quoted(zone)}, but no bid is in it."


def lots_of(
    rules: Rules, bids: Sequence[SheetBid], requirements: Sequence[SheetRequirement]
) -> Iterator[tuple[date | None, Lot]]:
    """The lots that a venue would freeze at each day's gate."""
    zones = {each.unit: each.zone for each in bids}
    for day in days_in(bids, requirements):
        standing: Standing = {}
        for each in bids:
            if each.day in (None, day):
                add_bids(standing, each.unit, [check_bid(rules, each.bid)])
        required: dict[tuple[str, int], tuple[Requirement, ...]] = {}
        given = (row.requirement for row in requirements if row.day in (None, day))
        replace_requirements(required, checked_requirements(rules, given))
        services: defaultdict[int, list[str]] = defaultdict(list)
        for service, period in required:
            services[period].append(service)
        for period in sorted(services):
            for names in lot_names(rules, services[period]):
                rows = [row for name in names for row in required.get((name, period), ())]
                offers = [
                    (unit, bid)
                    for name in names
                    for unit, own in standing.get((name, period), {}).items()
                    for bid in own
                ]
                yield day, make_lot(rules, period, names, rows, offers, zones)


def clear_lot(
    rules: Rules, day: date | None, lot: Lot, scarce: set[str], time_limit_seconds: float
) -> Cleared:
    allocation, report = solve(lot, time_limit_seconds)
    outcome = appraise(lot, allocation, rules.pricing)
    short = {shortfall.service for shortfall in outcome.shortfalls}
    return Cleared(day, lot, at_scarcity_prices(rules, outcome, scarce & short), report)


def facts_of(cleared: Sequence[Cleared]) -> dict[str, Cell]:
    cost_millicents = sum(each.outcome.cost_millicents for each in cleared)
    return {"cost": exact(EXACT_MONEY, cost_millicents), "optimal": not unproven(cleared)}


def unproven(cleared: Sequence[Cleared]) -> list[Cleared]:
    return [each for each in cleared if each.report.status is not SolveStatus.OPTIMAL]


def tables_of(cleared: Sequence[Cleared]) -> list[Table]:
    """Tables have a `day` column only if the sheets named days."""
    tables = [
        ("awards", "unit zone service period quality mw price", _awards, cleared),
        ("prices", "service period zone quality price", _prices, cleared),
        ("shortfalls", "service period zone quality required_mw mw", _shortfalls, cleared),
    ]
    if stopped := unproven(cleared):
        tables.append(("not_optimal", "services period status gap", _stops, stopped))
    start = 0 if any(each.day for each in cleared) else 1
    return [
        Table(
            name,
            ["day", *columns.split()][start:],
            [(str(each.day), *row)[start:] for each in lots for row in rows_of(each)],
        )
        for name, columns, rows_of, lots in tables
    ]


def _awards(cleared: Cleared) -> Iterator[tuple[Cell, ...]]:
    for award in cleared.outcome.awards:
        product = (award.service, cleared.lot.period, award.quality)
        terms = (mw(award.volume_kw), money(award.price_cents))
        yield award.unit, award.zone, *product, *terms


def _prices(cleared: Cleared) -> Iterator[tuple[Cell, ...]]:
    awarded = {(award.service, award.zone, award.quality) for award in cleared.outcome.awards}
    for price in cleared.outcome.prices:
        if (price.service, price.zone, price.quality) in awarded:
            paid = money(price.price_cents)
            yield price.service, cleared.lot.period, price.zone, price.quality, paid


def _shortfalls(cleared: Cleared) -> Iterator[tuple[Cell, ...]]:
    for short in cleared.outcome.shortfalls:
        volumes = (mw(short.required_kw), mw(short.volume_kw))
        yield short.service, cleared.lot.period, short.zone, short.quality, *volumes


def _stops(cleared: Cleared) -> Iterator[tuple[Cell, ...]]:
    services = "+".join(service.name for service in cleared.lot.services)
    report = cleared.report
    yield services, cleared.lot.period, report.status.value, exact(FACTOR, report.gap_ppm)
