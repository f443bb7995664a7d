"""A ladder is a supplier's BASE offers that differ only in the volume of one product."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from gatebook.domain.star.offers import OfferLine, least_kw
from gatebook.domain.star.products import ASYMMETRIC, FCR_TYPES, WHOLE_MW, Reserve, Segment

Axis = tuple[Reserve, ...]
"""The products whose volume varies, as one."""

R2: Axis = (Reserve.R2_UP, Reserve.R2_DOWN)
AXES: dict[Segment, tuple[Axis, ...]] = {
    Segment.FCR_R2: (*((each,) for each in FCR_TYPES), R2),
    Segment.R3: ((Reserve.R3_STANDARD,), (Reserve.R3_FLEX,)),
}
ONE_WAY_R2: tuple[Axis, ...] = ((Reserve.R2_UP,), (Reserve.R2_DOWN,))


class Ladder(NamedTuple):
    pool: str
    axis: Axis
    fixed_kw: tuple[tuple[Reserve, int], ...]


class Rung(NamedTuple):
    volume_kw: int
    offer: OfferLine


def pool_of(offer: OfferLine) -> str:
    """Offers are compared within a pool. In R3, each delivery type is one."""
    return offer.delivery_type if offer.segment is Segment.R3 else ""


def rungs_of(offer: OfferLine) -> Iterator[tuple[Ladder, Rung]]:
    """An offer stands at 0 MW on the ladder of a product that it could add."""
    volumes_kw = {each.product: each.volume_kw for each in offer.parts}
    pool, segment, fcr_type = pool_of(offer), offer.segment, offer.fcr_type
    for axis in AXES[segment] + (ONE_WAY_R2 if segment is Segment.FCR_R2 else ()):
        along_kw = [volumes_kw.get(each, 0) for each in axis]
        is_other_type = axis[0] in FCR_TYPES and fcr_type not in (None, axis[0])
        if along_kw[0] == along_kw[-1] and not is_other_type:
            fixed_kw = tuple(sorted(each for each in volumes_kw.items() if each[0] not in axis))
            yield Ladder(pool, axis, fixed_kw), Rung(along_kw[0], offer)


def ladders_of(base: Iterable[OfferLine]) -> dict[Ladder, list[Rung]]:
    """Each from its smallest volume up."""
    ladders: defaultdict[Ladder, list[Rung]] = defaultdict(list)
    for offer in base:
        for ladder, rung in rungs_of(offer):
            ladders[ladder].append(rung)
    for rungs in ladders.values():
        rungs.sort(key=lambda rung: (rung.volume_kw, rung.offer.number))
    return dict(ladders)


def least_cost_cents(offer: OfferLine, offers: Sequence[OfferLine]) -> int:
    """The cost per hour of the least that can be retained."""
    least = zip(offer.parts, least_kw(offer, offers), strict=True)
    return sum(part.price_cents * volume_kw // WHOLE_MW for part, volume_kw in least)


def least_costs_cents(base: Sequence[OfferLine]) -> dict[int, int]:
    """By offer number. An asymmetric offer's least depends on the next smaller offer alone."""
    costs = {each.number: least_cost_cents(each, ()) for each in base}
    for product in ASYMMETRIC:
        own = sorted((each for each in base if each.fcr_type is product), key=_first_kw)
        for offer in own:
            if place := bisect_left(own, _first_kw(offer), key=_first_kw):
                costs[offer.number] = least_cost_cents(offer, [own[place - 1]])
    return costs


def _first_kw(offer: OfferLine) -> int:
    return offer.parts[0].volume_kw
