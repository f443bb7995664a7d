"""The auction's objective read naively, and its best value found by trying every allocation."""

from functools import cache
from itertools import product

RANK = {"": 0, "static": 0, "dynamic": 1}


def volumes_allowed(offer):
    allowed = [0]
    for step in offer.steps:
        allowed += range(allowed[-1] + 1, step.up_to_kw + 1) if step.divisible else [step.up_to_kw]
    return allowed


@cache
def area(steps, volume_kw):
    starts = [0, *(step.up_to_kw for step in steps)]
    return sum(
        step.price_cents * max(0, min(volume_kw, step.up_to_kw) - start)
        for step, start in zip(steps, starts, strict=False)
    )


def drawn_on(lot, bundle, unit):
    """The places of the unit's offers for the bundle's members, or None if it lacks one."""
    members = next(each.members for each in lot.bundles if each.name == bundle)
    wanted = {(unit, member.service, member.quality) for member in members}
    found = [i for i, o in enumerate(lot.offers) if (o.unit, o.service, o.quality) in wanted]
    return found if len(found) == len(wanted) else None


def score(lot, accepted, shares):
    """Shortfall, cost less value, volume, bundled volume and its cost. None if a rule is broken."""
    sold = [(o.service, o.zone, o.quality, kw) for o, kw in zip(lot.offers, accepted, strict=True)]
    bundled = [0] * len(accepted)
    for (bundle, unit), kw in shares.items():
        for index in drawn_on(lot, bundle, unit):
            bundled[index] += kw
        sold.append((bundle, lot.offers[index].zone, "", kw))
    if any(part > whole for part, whole in zip(bundled, accepted, strict=True)):
        return None
    shortfall = value = 0
    for row in lot.requirements:
        total = sum(
            kw
            for service, zone, quality, kw in sold
            if service == row.service and row.zone in ("", zone)
            if RANK[quality] >= RANK[row.quality]
        )
        if row.max_kw is not None and total > row.max_kw:
            return None
        shortfall += max(0, row.volume_kw - total)
        value += area(row.value, total)
    curves = [offer.steps for offer in lot.offers]
    cost = sum(map(area, curves, accepted))
    bundled_cost = sum(map(area, curves, bundled)) if shares else 0
    return shortfall, cost - value, sum(accepted), sum(shares.values()), bundled_cost


def score_of(lot, allocation):
    shares = {(share.bundle, share.unit): share.volume_kw for share in allocation.shares}
    return score(lot, allocation.accepted_kw, shares)


def best_score(lot):
    units = sorted({offer.unit for offer in lot.offers})
    providers = {
        (bundle.name, unit): offers
        for bundle in lot.bundles
        for unit in units
        if (offers := drawn_on(lot, bundle.name, unit))
    }
    scores = (
        score(lot, accepted, dict(zip(providers, shares, strict=True)))
        for accepted in product(*map(volumes_allowed, lot.offers))
        for shares in product(
            *(range(min(accepted[i] for i in offers) + 1) for offers in providers.values())
        )
    )
    return min(each for each in scores if each)
