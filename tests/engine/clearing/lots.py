"""Lots written in MW and currency, and seeded random ones small enough for brute force."""

import random
from collections import Counter
from decimal import Decimal

from gatebook.domain.dassa.lots import Bid, Requirement, Step, Worth, make_lot
from gatebook.domain.dassa.outcomes import appraise
from gatebook.domain.dassa.rules import Bundle, Member, Pricing, Rules, Service
from gatebook.engine.clearing.dassa import solve

RULES = Rules(
    services=(
        Service("FFR", qualities=("static", "dynamic")),
        Service("POR"),
        Service("SOR"),
    ),
    bundles=(
        Bundle("POR+SOR", (Member("POR"), Member("SOR"))),
        Bundle("FFR+POR", (Member("FFR", "dynamic"), Member("POR"))),
        Bundle("FFR+SOR", (Member("FFR", "dynamic"), Member("SOR"))),
    ),
)
WHOLE = "indivisible"


def kw(mw):
    return int(Decimal(str(mw)) * 1000)


def cents(price):
    return int(Decimal(str(price)) * 100)


def bid(unit, *steps, zone="IE", service="POR", quality=""):
    """Each step is (price, cumulative MW), with WHOLE after them if it is indivisible."""
    built = tuple(Step(cents(price), kw(mw), not whole) for price, mw, *whole in steps)
    return unit, zone, Bid(service, 1, built, quality)


def need(mw=0, *, zone="", service="POR", quality="", max_mw=None, value=()):
    worths = tuple(Worth(cents(price), kw(up_to)) for price, up_to in value)
    return Requirement(
        service, 1, kw(mw), zone, quality, None if max_mw is None else kw(max_mw), worths
    )


def lot_of(requirements, bids):
    bundles = [RULES.bundle(row.service) for row in requirements]
    names = {row.service for row in requirements} | {each.service for _, _, each in bids}
    names |= {member.service for bundle in bundles if bundle for member in bundle.members}
    zones = {unit: zone for unit, zone, _ in bids}
    return make_lot(RULES, 1, tuple(names), requirements, [(u, b) for u, _, b in bids], zones)


def random_inputs(seed, kind, *, units=4, most_kw=3, prices=range(-2, 6), divisible=0.6):
    """Volumes of a few kW and prices of a few cents, so that ties and shortfalls are common."""
    rng = random.Random(f"{kind} {seed}")
    offered, required = {
        "zones": ([("POR", "")], [("POR", "")]),
        "values": ([("POR", "")], [("POR", "")]),
        "qualities": ([("FFR", "static"), ("FFR", "dynamic")], [("FFR", ""), ("FFR", "dynamic")]),
        "bundle": ([("POR", ""), ("SOR", "")], [("POR", ""), ("SOR", ""), ("POR+SOR", "")]),
        "bundles": (
            [("FFR", "dynamic"), ("POR", ""), ("SOR", "")],
            [("POR", ""), ("POR+SOR", ""), ("FFR+POR", ""), ("FFR+SOR", "")],
        ),
    }[kind]
    zones = ("IE", "NI", "GB")[: rng.randint(2, 3)]
    bids = []
    for number in range(units):
        zone = rng.choice(zones)
        for service, quality in offered:
            steps, up_to_kw = [], 0
            for price in sorted(rng.choices(prices, k=rng.randint(1, 3 if kind == "zones" else 2))):
                up_to_kw += rng.randint(1, most_kw)
                steps.append(Step(price, up_to_kw, rng.random() < divisible))
            if rng.random() < 0.9:
                bids.append((f"u{number}", zone, Bid(service, 1, tuple(steps), quality)))
    rows = []
    for service, quality in required:
        for zone in ("", *zones):
            if rng.random() < (0.4 if zone else 0.9):
                scale_kw = most_kw * units // (2 if zone else 1)
                minimum_kw = rng.choice([0, *[rng.randint(0, scale_kw)] * 3])
                max_kw = minimum_kw + rng.randint(0, scale_kw) if rng.random() < 0.3 else None
                value = ()
                if kind != "zones" and rng.random() < (0.7 if kind == "values" else 0.15):
                    worths = sorted(rng.choices([p for p in prices if p > 0], k=2), reverse=True)
                    value = tuple(map(Worth, worths, sorted(rng.sample(range(1, scale_kw + 2), 2))))
                rows.append(Requirement(service, 1, minimum_kw, zone, quality, max_kw, value))
    return rows, bids


def cleared(requirements, bids, pricing=Pricing.UNIFORM):
    lot = lot_of(requirements, bids)
    return appraise(lot, solve(lot)[0], pricing)


def won(outcome):
    """Each unit's MW, over all its awards."""
    totals_kw = Counter()
    for award in outcome.awards:
        totals_kw[award.unit] += award.volume_kw
    return {unit: volume_kw / 1000 for unit, volume_kw in totals_kw.items()}
