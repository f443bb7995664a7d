"""From the solver's allocation to awards, prices and shortfalls, checked in integers."""

from collections import defaultdict
from collections.abc import Iterator

from gatebook.domain.dassa.lots import Allocation, Lot, Offer, Requirement, spans
from gatebook.domain.dassa.prices import Margin, Price, clearing_prices
from gatebook.domain.dassa.rules import Pricing, Service
from gatebook.domain.messages import Value
from gatebook.domain.names import Label, OptionalLabel
from gatebook.domain.quantities import Cents, Kw, Millicents
from gatebook.domain.refusals import Ground

BAD_ALLOCATION = Ground("bad_allocation", "The solver's result breaks a rule: {problem}.")


class Award(Value, frozen=True):
    """Volume of a service or bundle that a unit won, and its clearing price."""

    unit: Label
    zone: Label
    service: Label
    quality: OptionalLabel
    volume_kw: Kw
    price_cents: Cents


class Shortfall(Value, frozen=True):
    """The part of a requirement that the bids could not meet."""

    service: Label
    zone: OptionalLabel
    quality: OptionalLabel
    required_kw: Kw
    volume_kw: Kw


class Outcome(Value, frozen=True):
    """The result of one lot. Its cost is as bid."""

    awards: tuple[Award, ...]
    prices: tuple[Price, ...]
    shortfalls: tuple[Shortfall, ...]
    cost_millicents: Millicents


class _Win(Value, frozen=True):
    unit: str
    service: str
    volume_kw: int
    margin: Margin


def appraise(lot: Lot, allocation: Allocation, pricing: Pricing) -> Outcome:
    _check_steps(lot, allocation)
    wins = list(_wins(lot, allocation))
    totals = _totals(lot, allocation, wins)
    for row, total_kw in totals.items():
        if row.max_kw is not None and total_kw > row.max_kw:
            where = row.zone or "the whole system"
            raise BAD_ALLOCATION(problem=f"{row.service} is over its maximum in {where}")

    prices: list[Price] = []
    for service in (*lot.services, *(Service(bundle.name) for bundle in lot.bundles)):
        margins = [win.margin for win in wins if win.service == service.name]
        own_totals = {row: kw for row, kw in totals.items() if row.service == service.name}
        prices += clearing_prices(service, margins, own_totals, pricing)
    paid = {(price.service, price.zone, price.quality): price.price_cents for price in prices}

    return Outcome(
        tuple(
            Award(
                win.unit,
                win.margin.zone,
                win.service,
                win.margin.quality,
                win.volume_kw,
                paid[win.service, win.margin.zone, win.margin.quality],
            )
            for win in wins
        ),
        tuple(prices),
        tuple(
            Shortfall(row.service, row.zone, row.quality, row.volume_kw, row.volume_kw - total_kw)
            for row, total_kw in totals.items()
            if total_kw < row.volume_kw
        ),
        sum(map(cost_as_bid, lot.offers, allocation.accepted_kw)),
    )


def cost_as_bid(offer: Offer, accepted_kw: int) -> int:
    return sum(
        step.price_cents * (min(step.up_to_kw, accepted_kw) - from_kw)
        for step, from_kw in spans(offer.steps)
        if from_kw < accepted_kw
    )


def _check_steps(lot: Lot, allocation: Allocation) -> None:
    if len(allocation.accepted_kw) != len(lot.offers):
        raise BAD_ALLOCATION(problem=f"it is not about these {len(lot.offers)} offers")
    for offer, accepted_kw in zip(lot.offers, allocation.accepted_kw, strict=True):
        if not 0 <= accepted_kw <= offer.steps[-1].up_to_kw:
            raise BAD_ALLOCATION(problem=f"{offer.unit} did not offer that volume")
        if offer.is_cut_at(accepted_kw):
            raise BAD_ALLOCATION(problem=f"an indivisible step of {offer.unit} is cut")


def _wins(lot: Lot, allocation: Allocation) -> Iterator[_Win]:
    """Bundles take the cheapest part of each offer, in their order. The rest is sold singly."""
    offers = {
        (offer.unit, offer.service, offer.quality): (offer, accepted_kw)
        for offer, accepted_kw in zip(lot.offers, allocation.accepted_kw, strict=True)
    }
    shares = {(share.bundle, share.unit): share.volume_kw for share in allocation.shares}
    names = {bundle.name for bundle in lot.bundles}
    if len(shares) < len(allocation.shares) or any(name not in names for name, _ in shares):
        raise BAD_ALLOCATION(problem="a bundle share is repeated or unknown")

    bundled_kw: defaultdict[Offer, int] = defaultdict(int)
    for bundle in lot.bundles:
        for (name, unit), volume_kw in sorted(shares.items()):
            if name != bundle.name:
                continue
            effective_cents = 0
            for member in bundle.members:
                offer, accepted_kw = offers.get((unit, member.service, member.quality), (None, 0))
                if offer is None or not 0 < volume_kw <= accepted_kw - bundled_kw[offer]:
                    raise BAD_ALLOCATION(problem=f"{unit} lacks the {member.service} for {name}")
                bundled_kw[offer] += volume_kw
                effective_cents += offer.step_at(bundled_kw[offer])[0].price_cents
                zone = offer.zone
            yield _Win(unit, name, volume_kw, Margin(zone, "", effective_cents, 1))

    for offer, accepted_kw in offers.values():
        single_kw = accepted_kw - (bundled_kw[offer] if bundled_kw else 0)
        if single_kw:
            step, from_kw = offer.step_at(accepted_kw)
            release_kw = 1 if step.divisible else step.up_to_kw - from_kw
            margin = Margin(offer.zone, offer.quality, step.price_cents, release_kw)
            yield _Win(offer.unit, offer.service, single_kw, margin)


def _totals(lot: Lot, allocation: Allocation, wins: list[_Win]) -> dict[Requirement, int]:
    """Bundled volume meets the bundle's requirements and also those of each of its services."""
    volumes: defaultdict[tuple[str, str, str], int] = defaultdict(int)
    for offer, accepted_kw in zip(lot.offers, allocation.accepted_kw, strict=True):
        volumes[offer.service, offer.zone, offer.quality] += accepted_kw
    bundles = {bundle.name for bundle in lot.bundles}
    for win in wins:
        if win.service in bundles:
            volumes[win.service, win.margin.zone, ""] += win.volume_kw
    return {
        row: sum(volume_kw for kind, volume_kw in volumes.items() if lot.counts(row, *kind))
        for row in lot.requirements
    }
