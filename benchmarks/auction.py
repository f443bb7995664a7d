"""A day's auction, against one plain HiGHS model for each service and period.

Run it alone with `python -m benchmarks.auction [PERIODS]`.
"""

import random
import sys
import time
from collections.abc import Iterator

import highspy
import numpy as np

from gatebook.domain.dassa.lots import Bid, Lot, Requirement, Step, make_lot, spans
from gatebook.domain.dassa.outcomes import appraise
from gatebook.domain.dassa.rules import Pricing, Rules
from gatebook.engine.clearing.dassa import solve

STEPS = 5
INDIVISIBLE = 0.3


def measure(periods: int = 48, units: int = 150, seed: int = 1) -> tuple[float, float]:
    """Our seconds and the reference's, on one core. The two take turns, lot by lot.

    Our side includes the tie-breaks, the check in integers and the prices.
    """
    ours_seconds = reference_seconds = 0.0
    for lot in day_of_lots(periods, units, seed):
        started = time.perf_counter()
        outcome = appraise(lot, solve(lot)[0], Pricing.ZONAL)
        between = time.perf_counter()
        reference_millicents = plain_model_cost(lot)
        reference_seconds += time.perf_counter() - between
        ours_seconds += between - started
        if outcome.cost_millicents != reference_millicents:
            raise AssertionError(
                f"{lot.services[0].name} in period {lot.period} costs {outcome.cost_millicents}"
                f" millicents, and {reference_millicents} in the plain model."
            )
    return ours_seconds, reference_seconds


def day_of_lots(periods: int, units: int, seed: int) -> Iterator[Lot]:
    """A quarter of the units are in NI, and bid higher, so that its minimum binds."""
    rng = random.Random(seed)
    rules = Rules()
    zones = {f"unit-{number:03}": "IE" if number % 4 else "NI" for number in range(units)}
    for service in rules.services:
        for period in range(1, periods + 1):
            bids = [
                (unit, Bid(service.name, period, _steps(rng, zone), service.levels[0]))
                for unit, zone in zones.items()
            ]
            need_kw = round(sum(bid.volume_kw for _, bid in bids) * rng.uniform(0.3, 0.5))
            requirements = [
                Requirement(service.name, period, need_kw * percent // 100, zone)
                for zone, percent in (("", 100), ("IE", 55), ("NI", 25))
            ]
            yield make_lot(rules, period, (service.name,), requirements, bids, zones)


def _steps(rng: random.Random, zone: str) -> tuple[Step, ...]:
    price_cents, up_to_kw = rng.randint(100, 2_000) + (300 if zone == "NI" else 0), 0
    steps = []
    for _ in range(STEPS):
        price_cents += rng.randint(1, 500)
        up_to_kw += 100 * rng.randint(10, 100)
        steps.append(Step(price_cents, up_to_kw, rng.random() >= INDIVISIBLE))
    return tuple(steps)


def plain_model_cost(lot: Lot) -> int:
    """The textbook model: each step's accepted fraction, and no step ahead of the one before it.

    Only indivisible steps are integers, which is all that rising prices call for.
    """
    highs = highspy.Highs()
    for option, setting in {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0}.items():
        highs.setOptionValue(option, setting)
    steps = [(offer, *span) for offer in lot.offers for span in spans(offer.steps)]
    sizes_kw = np.array([step.up_to_kw - from_kw for _, step, from_kw in steps])
    prices_cents = np.array([step.price_cents for _, step, _ in steps])
    count, columns = len(steps), np.arange(len(steps), dtype=np.int32)
    highs.addVars(count, np.zeros(count), np.ones(count))
    highs.changeColsCost(count, columns, prices_cents * sizes_kw / 100_000)
    whole = np.array([not step.divisible for _, step, _ in steps], np.uint8)
    highs.changeColsIntegrality(count, columns, whole)
    for column, (_, _, from_kw) in enumerate(steps):
        if from_kw:
            highs.addRow(0, highspy.kHighsInf, 2, columns[column - 1 : column + 1], [1.0, -1.0])
    for row in lot.requirements:
        inside = columns[[row.zone in ("", offer.zone) for offer, _, _ in steps]]
        sizes_mw = sizes_kw[inside] / 1000
        highs.addRow(row.volume_kw / 1000, highspy.kHighsInf, len(inside), inside, sizes_mw)
    highs.run()
    accepted_kw = np.rint(sizes_kw * np.array(highs.getSolution().col_value)).astype(np.int64)
    return int(prices_cents @ accepted_kw)


if __name__ == "__main__":
    ours, reference = measure(*map(int, sys.argv[1:]))
    print(f"ours {ours:.2f} s, reference {reference:.2f} s, ratio {reference / ours:.1f}")
