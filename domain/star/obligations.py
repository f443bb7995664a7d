"""The four bidding obligations, which one supplier's offers for one auction must meet."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby

from msgspec.structs import replace

from gatebook.domain.messages import Value
from gatebook.domain.names import Prose
from gatebook.domain.quantities import MONEY
from gatebook.domain.star.ladders import (
    AXES,
    ONE_WAY_R2,
    R2,
    Axis,
    Ladder,
    Rung,
    ladders_of,
    least_cost_cents,
    least_costs_cents,
    pool_of,
    rungs_of,
)
from gatebook.domain.star.offers import OfferLine, OfferPart
from gatebook.domain.star.products import WHOLE_MW, DeliveryType, Reserve, Segment, Tariff
from gatebook.domain.star.rules import StarRules

MOST_GAPS_A_FAMILY = 20
"""Each gap lists its whole family as rejected, so naming them all would be quadratic."""


class Breach(Value, frozen=True):
    """A failed obligation: the offers at fault, and all that are rejected for it.

    For a gap, `remedy` is an offer that would close it, or the first of several for a wide one.
    """

    obligation: int
    message: Prose
    at_fault: tuple[int, ...]
    rejected: tuple[int, ...]
    remedy: OfferLine | None = None


def breaches(offers: Sequence[OfferLine], rules: StarRules, cipu_start_kw: int) -> list[Breach]:
    """`cipu_start_kw` is the most that the smallest R3 CIPU offer may be, by the contract."""
    given = _OfferSet(offers, rules, cipu_start_kw)
    too_costly = given.cost_breaches()
    found = [*given.gaps(), *given.missing_base(), *too_costly]
    if too_costly:
        rejected = {number for each in found for number in each.rejected}
        left = [each for each in offers if each.number not in rejected]
        found += _OfferSet(left, rules, cipu_start_kw).gaps("Once obligation 4 is applied, ")
    return found


class _OfferSet:
    def __init__(self, offers: Sequence[OfferLine], rules: StarRules, cipu_start_kw: int) -> None:
        self.offers = sorted(offers, key=lambda each: each.number)
        self.rules, self.cipu_start_kw = rules, cipu_start_kw
        base = [each for each in self.offers if each.tariff is Tariff.BASE]
        self.ladders, self.costs_cents = ladders_of(base), least_costs_cents(base)

    def gaps(self, opening: str = "") -> Iterator[Breach]:
        """Obligations 1 and 2. They pass over offers whose R2 differs up and down."""
        named = Counter[str]()
        for ladder, rungs in self.ladders.items():
            if ladder.axis in ONE_WAY_R2:
                continue
            step_kw = min(map(self.rules.step_kw, ladder.axis))
            start_kw = self.cipu_start_kw if ladder.pool == DeliveryType.CIPU else step_kw
            even = [each for each in rungs if len(set(map(each.offer.volume_kw, R2))) == 1]
            for below, above in zip([None, *even], even, strict=False):
                reach_kw = below.volume_kw + step_kw if below else start_kw
                if above.volume_kw > reach_kw and named[above.offer.family] < MOST_GAPS_A_FAMILY:
                    named[above.offer.family] += 1
                    yield self._gap(opening, ladder, below, above, reach_kw)

    def _gap(
        self, opening: str, ladder: Ladder, below: Rung | None, above: Rung, reach_kw: int
    ) -> Breach:
        offer, name = above.offer, _name(ladder.axis)
        beside = "".join(f" with {_mw(kw)} of {product}" for product, kw in ladder.fixed_kw[:1])
        beside += "".join(f" and {_mw(kw)} of {product}" for product, kw in ladder.fixed_kw[1:])
        if below:
            fault = (
                f"{name}{beside} steps from {_mw(below.volume_kw)} in offer {below.offer.number} "
                f"to {_mw(above.volume_kw)} in offer {offer.number}. "
                f"A step may be {_mw(reach_kw - below.volume_kw)} at most."
            )
        else:
            fault = (
                f"{name}{beside} starts at {_mw(above.volume_kw)} in offer {offer.number}. "
                f"It may start at {_mw(reach_kw)} at most."
            )
        volume_kw = max(reach_kw // WHOLE_MW, 1) * WHOLE_MW
        parts = (
            replace(each, volume_kw=volume_kw) if each.product in ladder.axis else each
            for each in offer.parts
        )
        remedy = self._remedy(offer, tuple(parts))
        is_wide = above.volume_kw - volume_kw > min(map(self.rules.step_kw, ladder.axis))
        advice = f"Add {_described(remedy)}{', and go on in steps' if is_wide else ''}."
        at_fault = (below.offer, offer) if below else (offer,)
        return Breach(
            2 if below else 1,
            f"{opening}{fault} {advice}",
            _numbers(at_fault),
            self._families_of([offer]),
            remedy,
        )

    def missing_base(self) -> Iterator[Breach]:
        """Obligation 3, product by product."""
        largest: dict[tuple[str, Reserve, Tariff], Rung] = {}
        for offer in self.offers:
            for part in offer.parts:
                key = (pool_of(offer), part.product, offer.tariff)
                if key not in largest or part.volume_kw > largest[key].volume_kw:
                    largest[key] = Rung(part.volume_kw, offer)
        for pool, segment in sorted({(pool_of(each), each.segment) for each in self.offers}):
            for axis in AXES[segment]:
                yield from self._missing_base(pool, axis, largest)

    def _missing_base(
        self, pool: str, axis: Axis, largest: Mapping[tuple[str, Reserve, Tariff], Rung]
    ) -> Iterator[Breach]:
        lacking: list[OfferPart] = []
        at_fault: list[OfferLine] = []
        for product in axis:
            base, peak, off_peak = (largest.get((pool, product, each)) for each in Tariff)
            if peak and off_peak:
                due = min(peak, off_peak, key=lambda rung: rung.volume_kw)
                if not base or base.volume_kw < due.volume_kw:
                    lacking += (each for each in due.offer.parts if each.product is product)
                    at_fault += (peak.offer, off_peak.offer)
        if lacking:
            numbers = _numbers(at_fault)
            remedy = self._remedy(at_fault[0], tuple(lacking))
            message = (
                f"Offers {' and '.join(map(str, numbers))} have more {_name(axis)} in both peak "
                f"and long off-peak than any BASE offer has. Add {_described(remedy)}."
            )
            yield Breach(3, message, numbers, self._families_of(at_fault), remedy)

    def cost_breaches(self) -> list[Breach]:
        """Obligation 4. R3 rejects the larger and cheaper offer, FCR/R2 the smaller and dearer."""
        found: dict[int, Breach] = {}
        for ladder, rungs in self.ladders.items():
            # The walk meets the offer that stays before the one that falls.
            way = 1 if ladder.axis[0].segment is Segment.R3 else -1
            ranked = [(way * self.costs_cents[rung.offer.number], rung) for rung in rungs[::way]]
            bound: tuple[int, int] | None = None
            for _, same in groupby(ranked, key=lambda each: each[1].volume_kw):
                level = [(rank, rung.offer.number) for rank, rung in same]
                for rank, number in level:
                    if bound and rank < bound[0] and number not in found:
                        smaller, larger = (bound[1], number)[::way]
                        found[number] = self._cost_breach(ladder.axis, smaller, larger, number)
                bound = max([bound, *level] if bound else level)
        return [found[number] for number in sorted(found)]

    def _cost_breach(self, axis: Axis, smaller: int, larger: int, rejected: int) -> Breach:
        dear, cheap = (MONEY.text(self.costs_cents[each]) for each in (smaller, larger))
        message = (
            f"Offer {larger} has more {_name(axis)} than offer {smaller}, but the least that can "
            f"be retained of it costs less: {cheap} an hour against {dear}."
        )
        return Breach(4, message, (min(smaller, larger), max(smaller, larger)), (rejected,))

    def _remedy(self, like: OfferLine, parts: tuple[OfferPart, ...]) -> OfferLine:
        """Its first price is moved, if need be, to put its cost between its neighbours'."""
        remedy = OfferLine(
            Tariff.BASE, parts, 0, like.divisible, like.delivery_type, country=like.country
        )
        floors, ceilings, below = [0], [], []
        for ladder, own in rungs_of(remedy):
            for rung in self.ladders.get(ladder, ()):
                if rung.volume_kw < own.volume_kw:
                    floors.append(self.costs_cents[rung.offer.number])
                    below.append(rung.offer)
                elif rung.volume_kw > own.volume_kw:
                    ceilings.append(self.costs_cents[rung.offer.number])

        def priced(price_cents: int) -> OfferLine:
            return replace(remedy, parts=(replace(parts[0], price_cents=price_cents), *parts[1:]))

        rest_cents = least_cost_cents(priced(0), below)
        least_mw = least_cost_cents(priced(1), below) - rest_cents
        lowest = -((rest_cents - max(floors)) // least_mw)
        highest = [(each - rest_cents) // least_mw for each in ceilings]
        wanted = max(parts[0].price_cents, lowest)
        return priced(max(0, min(wanted, self.rules.price_cap_cents, *highest)))

    def _families_of(self, offers: Sequence[OfferLine]) -> tuple[int, ...]:
        families = {each.family for each in offers}
        return tuple(each.number for each in self.offers if each.family in families)


def _numbers(offers: Sequence[OfferLine]) -> tuple[int, ...]:
    return tuple(sorted({each.number for each in offers}))


def _name(axis: Axis) -> str:
    return "R2" if axis == R2 else axis[0]


def _mw(volume_kw: int) -> str:
    return f"{volume_kw // WHOLE_MW} MW"


def _described(offer: OfferLine) -> str:
    parts = (f"{_mw(each.volume_kw)} of {each.product}" for each in offer.parts)
    return f"a BASE offer of {' and '.join(parts)}"
