"""STAR auctions of 2,000 offers from 25 suppliers, to proven optimality, and their indicators.

Run it with `python -m benchmarks.star [SEEDS [INDICATORS]]`.
"""

import random
import sys
import time
from collections.abc import Iterator
from itertools import product

from gatebook.domain.quantities import ONE
from gatebook.domain.solving import SolveStatus
from gatebook.domain.star.offers import OfferLine, OfferPart
from gatebook.domain.star.outcomes import appraise
from gatebook.domain.star.products import (
    WHOLE_MW,
    Demand,
    FcrWeight,
    Need,
    Reserve,
    Segment,
    Tariff,
    spelt_out,
)
from gatebook.domain.star.tender import REGIONAL, Selection, Tender, in_order, regional_bid
from gatebook.engine.clearing.star import indicators, solve

SUPPLIERS = 25
OFFERS_EACH = 80
DEMAND_MW = {
    Segment.FCR_R2: {Need.FCR: 80, Need.R2: 145},
    Segment.R3: {Need.R3: 844, Need.R3_STANDARD: 314},
}
HOURS = {Segment.FCR_R2: (60, 108), Segment.R3: (276, 468)}
WEIGHTS = (
    FcrWeight(Reserve.FCR_200, ONE, ONE),
    FcrWeight(Reserve.FCR_100, ONE, ONE),
    FcrWeight(Reserve.FCR_UP, ONE, 0),
    FcrWeight(Reserve.FCR_DOWN, 0, ONE),
)

Shape = tuple[Tariff, dict[Reserve, int]]


def auction(seed: int, segment: Segment, suppliers: int = SUPPLIERS) -> Tender:
    """The demand is that of 2019."""
    rng = random.Random(seed)
    offers = {f"supplier-{number:02}": _offers(rng, segment) for number in range(suppliers)}
    demand = [Demand(need, Tariff.BASE, mw * WHOLE_MW) for need, mw in DEMAND_MW[segment].items()]
    offers[REGIONAL] = regional_bid(demand, 700_000, 800)
    peak, off_peak = HOURS[segment]
    return Tender(segment, in_order(offers), spelt_out(demand), WEIGHTS, 60 * peak, 60 * off_peak)


def _offers(rng: random.Random, segment: Segment) -> list[OfferLine]:
    """Each line bears a fixed cost, so the larger ones are cheaper by the MW."""
    levels_cents = {reserve: rng.randint(300, 1200) for reserve in Reserve}
    fixed_cents = rng.randint(500, 6000)
    shapes = list(_r3(rng) if segment is Segment.R3 else _fcr_r2(rng))
    while len(shapes) < OFFERS_EACH:
        reserve = rng.choice([each for each in Reserve if each.segment is segment])
        shapes.append((rng.choice(Tariff.BASE.parts), {reserve: rng.randint(2, 24)}))
    lines = []
    for number, (tariff, volumes_mw) in enumerate(shapes, 1):
        share_cents = fixed_cents // sum(volumes_mw.values())
        parts = tuple(
            OfferPart(each, mw * WHOLE_MW, levels_cents[each] + share_cents + rng.randint(0, 30))
            for each, mw in volumes_mw.items()
            if mw
        )
        if tariff is Tariff.BASE:
            lines.append(OfferLine(tariff, parts, number))
        else:
            rivals = tuple(n for n in range(1, number) if shapes[n - 1][0] in (tariff, Tariff.BASE))
            not_with = rivals if rng.random() < 0.7 else ()
            lines.append(OfferLine(tariff, parts, number, rng.random() < 0.5, not_with=not_with))
    return lines


def _steps(rng: random.Random, step_mw: int, count: int) -> list[int]:
    return [*range(0, step_mw * count, step_mw), step_mw * count - rng.randrange(step_mw)]


def _r3(rng: random.Random) -> Iterator[Shape]:
    for standard, flex in product(_steps(rng, 10, 8), _steps(rng, 10, 6)):
        if standard or flex:
            yield Tariff.BASE, {Reserve.R3_STANDARD: standard, Reserve.R3_FLEX: flex}


def _fcr_r2(rng: random.Random) -> Iterator[Shape]:
    r2_steps = _steps(rng, 24, 4)
    for r2 in r2_steps[1:]:
        yield Tariff.BASE, {Reserve.R2_UP: r2, Reserve.R2_DOWN: r2}
    for reserve, step_mw, count in ((Reserve.FCR_200, 14, 4), (Reserve.FCR_100, 6, 6)):
        for fcr, r2 in product(_steps(rng, step_mw, count)[1:], r2_steps):
            yield Tariff.BASE, {reserve: fcr, Reserve.R2_UP: r2, Reserve.R2_DOWN: r2}
    for reserve in (Reserve.FCR_UP, Reserve.FCR_DOWN):
        for fcr in _steps(rng, 6, 4)[1:]:
            yield Tariff.BASE, {reserve: fcr}


def measure(tender: Tender) -> tuple[Selection, float, float]:
    """Seconds on the clock and on the processor, with the tie-breaks and the check in integers."""
    started, used = time.perf_counter(), time.process_time()
    retained, report = solve(tender)
    if report.status is not SolveStatus.OPTIMAL:
        raise AssertionError(f"The solve ended with a gap of {report.gap_ppm} ppm.")
    return appraise(tender, retained), time.perf_counter() - started, time.process_time() - used


def measure_indicators(tender: Tender, selection: Selection, count: int) -> str:
    """Of losing offers drawn from the whole book."""
    winners = {(each.supplier, each.offer) for each in selection.retained}
    offers = [(each.supplier, each.line.number) for each in tender.offers if each.supplier]
    losers = random.Random(0).sample([each for each in offers if each not in winners], count)
    started, used = time.perf_counter(), time.process_time()
    found = [each for name, n in losers for each in indicators(tender, selection, name, [n])]
    wall, processor = time.perf_counter() - started, time.process_time() - used
    proven = sum(each.proven for each in found)
    return f"{wall / count:.2f} s each, CPU {processor / count:.2f} s, {proven} of {count} proven"


if __name__ == "__main__":
    seeds = int(sys.argv[1]) if sys.argv[1:] else 3
    sample = int(sys.argv[2]) if sys.argv[2:] else 10
    for seed, segment in product(range(1, seeds + 1), Segment):
        tender = auction(seed, segment)
        selection, wall, processor = measure(tender)
        print(f"{segment} seed {seed}: optimal in {wall:.2f} s, CPU {processor:.2f} s", flush=True)
        if sample:
            print(f"  indicators: {measure_indicators(tender, selection, sample)}", flush=True)
