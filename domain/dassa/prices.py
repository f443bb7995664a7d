"""Pay-as-cleared prices, uniform or zonal, for each quality of one service."""

from collections.abc import Mapping, Sequence

from gatebook.domain.dassa.lots import Requirement
from gatebook.domain.dassa.rules import Pricing, Service
from gatebook.domain.messages import Value
from gatebook.domain.names import Label, OptionalLabel
from gatebook.domain.quantities import Cents


class Price(Value, frozen=True):
    """A clearing price per MW. With no zone, it is the standard price."""

    service: Label
    zone: OptionalLabel
    quality: OptionalLabel
    price_cents: Cents


class Margin(Value, frozen=True):
    """The dearest accepted part of one offer, and the least of it that could be given up."""

    zone: str
    quality: str
    price_cents: int
    release_kw: int


Totals = Mapping[Requirement, int]
"""The volume that meets each of one service's requirements."""


def clearing_prices(
    service: Service, margins: Sequence[Margin], totals: Totals, pricing: Pricing
) -> list[Price]:
    """A quality is priced on its own accepted steps and those below, so it never clears lower."""
    prices: list[Price] = []
    floor: dict[str, int] = {}
    for rank, quality in enumerate(service.levels):
        accepted = [margin for margin in margins if service.rank(margin.quality) <= rank]
        if not accepted:
            continue
        highest: dict[str, int] = {}
        for margin in accepted:
            highest[margin.zone] = max(
                margin.price_cents, highest.get(margin.zone, margin.price_cents)
            )
        if pricing is Pricing.UNIFORM:
            by_zone = dict.fromkeys(["", *highest], max(highest.values()))
        else:
            full = {zone for zone in highest if _maximum_binds(service, zone, rank, totals)}
            short = {zone for zone in highest if _minimum_binds(service, zone, accepted, totals)}
            by_zone = _zonal(highest, full, short)
        floor = {
            zone: max(price, floor.get(zone, floor.get("", price)))
            for zone, price in by_zone.items()
        }
        prices += [Price(service.name, zone, quality, floor[zone]) for zone in sorted(floor)]
    return prices


def _zonal(highest: dict[str, int], full: set[str], short: set[str]) -> dict[str, int]:
    """Takes each zone's highest accepted price, and the zones whose maximum or minimum binds."""
    free = [price for zone, price in highest.items() if zone not in full | short]
    standard = max(free) if free else min(highest.values())
    return {"": standard} | {
        zone: own if zone in full else max(own, standard) for zone, own in highest.items()
    }


def _minimum_binds(service: Service, zone: str, accepted: list[Margin], totals: Totals) -> bool:
    """Whether none of the zone's dearest steps could be given up without breaking a minimum."""
    here = [margin for margin in accepted if margin.zone == zone]
    dearest = max(margin.price_cents for margin in here)
    return all(
        any(
            row.zone == zone
            and service.rank(row.quality) <= service.rank(margin.quality)
            and total_kw - margin.release_kw < row.volume_kw
            for row, total_kw in totals.items()
        )
        for margin in here
        if margin.price_cents == dearest
    )


def _maximum_binds(service: Service, zone: str, rank: int, totals: Totals) -> bool:
    return any(
        row.zone == zone and service.rank(row.quality) <= rank and total_kw == row.max_kw
        for row, total_kw in totals.items()
    )
