"""Tries every selection of a small STAR tender. It shares no rule with the code under test."""

import math
import random
from collections import Counter
from fractions import Fraction
from itertools import combinations, product

from gatebook.domain.star.offers import OfferLine, OfferPart
from gatebook.domain.star.products import (
    DeliveryType,
    Demand,
    FcrWeight,
    Need,
    Reserve,
    Segment,
    Tariff,
    spelt_out,
)
from gatebook.domain.star.tender import Retention, Tender, in_order, regional_bid

LINES = {
    Segment.R3: ["R3_STANDARD", "R3_FLEX", "R3_STANDARD R3_FLEX"],
    Segment.FCR_R2: [
        *("FCR_200", "FCR_100", "FCR_UP", "FCR_UP", "FCR_DOWN"),
        *("R2_UP R2_DOWN", "R2_UP", "FCR_200 R2_UP", "FCR_100 R2_DOWN"),
    ],
}
NEEDS = {Segment.R3: [Need.R3, Need.R3_STANDARD], Segment.FCR_R2: [Need.FCR, Need.R2]}


def weights(fcr_100_ppm=1_000_000):
    return (
        FcrWeight(Reserve.FCR_200, 1_000_000, 1_000_000),
        FcrWeight(Reserve.FCR_100, fcr_100_ppm, fcr_100_ppm),
        FcrWeight(Reserve.FCR_UP, 1_000_000, 0),
        FcrWeight(Reserve.FCR_DOWN, 0, 1_000_000),
    )


def small_tender(seed, segment):
    """Few distinct prices, so that ties are common."""
    rng = random.Random(seed)
    prices = rng.choice([[100], [0, 100], [100, 200], [130, 275, 410, 999]])
    offers = {}
    for supplier in rng.choices("abc", k=6):
        own = offers.setdefault(supplier, [])
        names = rng.choice(LINES[segment]).split()
        parts = [OfferPart(Reserve(n), rng.randint(1, 3) * 1000, rng.choice(prices)) for n in names]
        kind = rng.choice(list(DeliveryType))
        listed = [o.number for o in own if o.delivery_type is kind and rng.random() < 0.3]
        tariff = rng.choice([Tariff.BASE, Tariff.BASE, *Tariff])
        terms = (rng.random() < 0.4, kind, tuple(listed), rng.random() < 0.1)
        own.append(OfferLine(tariff, tuple(parts), len(own) + 1, *terms))
    demand = [
        Demand(need, tariff, rng.randint(0, most_mw) * 1000)
        for need, most_mw in zip(NEEDS[segment], (5, 2), strict=True)
        for tariff in (Tariff.BASE, Tariff.PEAK)
    ]
    if rng.random() < 0.5:
        offers[""] = regional_bid(demand, 700_000, rng.choice(prices))
    table = weights(rng.choice([1_000_000, 500_000, 333_333]))
    return Tender(segment, in_order(offers), spelt_out(demand), table, 3600, 6480)


def fcr(line):
    return [part.product for part in line.parts if part.product.startswith("FCR")]


def clash(segment, one, other):
    a, b = one.line, other.line
    same_kind = a.delivery_type == b.delivery_type
    same_family = same_kind if segment == "r3" else fcr(a) == fcr(b)
    return one.supplier == other.supplier and (
        (a.tariff == b.tariff == "BASE" and same_family)
        or a.number in b.not_with
        or b.number in a.not_with
        or ((a.not_with_all or b.not_with_all) and (same_kind or segment != "r3"))
    )


def options(tender, offer):
    line = offer.line
    whole = tuple(part.volume_kw // 1000 for part in line.parts)
    if line.tariff == "BASE" and fcr(line) in (["FCR_UP"], ["FCR_DOWN"]):
        sizes = [
            other.line.parts[0].volume_kw // 1000
            for other in tender.offers
            if (other.supplier, other.line.tariff) == (offer.supplier, "BASE")
            and fcr(other.line) == fcr(line)
        ]
        below = [mw for mw in sizes if mw < whole[0]]
        return [(mw,) for mw in range(max(below) + 1, whole[0] + 1)] if below else [whole]
    return list(product(*(range(1, mw + 1) for mw in whole))) if line.divisible else [whole]


def selections(tender):
    for volumes in product(*([(), *options(tender, offer)] for offer in tender.offers)):
        taken = [offer for offer, mw in zip(tender.offers, volumes, strict=True) if mw]
        if not any(clash(tender.segment, *pair) for pair in combinations(taken, 2)):
            yield volumes


def cost(offer, volumes):
    hours = {"P": 60, "L_OP": 108, "BASE": 168}[offer.line.tariff]
    return hours * sum(p.price_cents * mw for p, mw in zip(offer.line.parts, volumes, strict=False))


def rank(tender, volumes):
    """The lowest wins: shortfall, cents, the rulebook's tie-breaks, and the fixed order."""
    table = {row.product: row for row in tender.fcr_weights}
    met, bidders, standard, order = Counter(), Counter(), 0, []
    for offer, taken in zip(tender.offers, volumes, strict=True):
        order += [-mw for mw in taken or [0] * len(offer.line.parts)]
        periods = ["P", "L_OP"] if offer.line.tariff == "BASE" else [offer.line.tariff.value]
        for (part, mw), period in product(zip(offer.line.parts, taken, strict=False), periods):
            bidders[offer.supplier] += mw
            standard += mw * (part.product == "R3_STANDARD")
            if part.product in table:
                met["FCR_UP", period] += mw * table[part.product].up_ppm
                met["FCR_DOWN", period] += mw * table[part.product].down_ppm
            else:
                met[part.product.value, period] += mw * 10**6
                met["R3", period] += mw * 10**6
    short = sum(
        max(0, row.volume_kw // 1000 - met[row.product.value, row.tariff.value] // 10**6)
        for row in tender.demand
    )
    volume = bidders.total()
    bidders.pop("", None)
    cents = sum(map(cost, tender.offers, volumes))
    return (
        short,
        cents,
        -standard,
        -volume,
        -len(bidders),
        sum(v * v for v in bidders.values()),
        order,
    )


def retained(tender, volumes):
    return tuple(
        Retention(offer.supplier, offer.line.number, tuple(mw * 1000 for mw in taken))
        for offer, taken in zip(tender.offers, volumes, strict=True)
        if taken
    )


def ranking(tender):
    return sorted((rank(tender, volumes), volumes) for volumes in selections(tender))


def cut_ppm(tender, ranked, place):
    offer, best = tender.offers[place], ranked[0][0]
    rivals = [(r, v[place]) for r, v in ranked if r[0] == best[0]]
    if not min(rivals, key=lambda e: (e[0][1] - cost(offer, e[1]), e[0][2:]))[1]:
        return None
    least = min(Fraction(r[1] - best[1], cost(offer, mw)) for r, mw in rivals if mw)
    return math.ceil(least * 10**6)
