"""A lot's offers as the solvers see them: in tranches, less those that cannot win."""

from collections import defaultdict
from typing import NamedTuple

from gatebook.domain.dassa.lots import Lot


class Tranche(NamedTuple):
    """A step, or a run of divisible steps at one price. Tranches sort into merit order.

    `turn` settles ties. It is 0 for divisible volume. For an indivisible step, and for what waits
    behind one at the same price, it rises with the unit's id.
    """

    price_cents: int
    turn: int
    offer: int
    from_kw: int
    up_to_kw: int
    divisible: bool

    @property
    def volume_kw(self) -> int:
        return self.up_to_kw - self.from_kw


def tranches_of(lot: Lot) -> list[list[Tranche]]:
    """Each offer's tranches, from its first kW to its last."""
    curves = []
    for index, offer in enumerate(lot.offers):
        curve: list[Tranche] = []
        from_kw = 0
        for step in offer.steps:
            turn = 0 if step.divisible else index + 1
            if curve and curve[-1].price_cents == step.price_cents:
                turn = max(turn, curve[-1].turn)
                if step.divisible and curve[-1].divisible:
                    from_kw = curve.pop().from_kw
            curve.append(
                Tranche(step.price_cents, turn, index, from_kw, step.up_to_kw, step.divisible)
            )
            from_kw = step.up_to_kw
        curves.append(curve)
    return curves


def rows_met(lot: Lot, service: str, zone: str, quality: str = "") -> frozenset[int]:
    """The places in the lot of the requirements that such volume counts for."""
    rows = enumerate(lot.requirements)
    return frozenset(index for index, row in rows if lot.counts(row, service, zone, quality))


def rows_by_offer(lot: Lot) -> list[frozenset[int]]:
    kinds = [(offer.service, offer.zone, offer.quality) for offer in lot.offers]
    rows = {kind: rows_met(lot, *kind) for kind in set(kinds)}
    return [rows[kind] for kind in kinds]


def bundle_offers(lot: Lot) -> dict[tuple[str, str], list[int]]:
    """For each bundle and each unit that bid for all of it, the places of those offers."""
    places = {
        (offer.unit, offer.service, offer.quality): index for index, offer in enumerate(lot.offers)
    }
    return {
        (bundle.name, unit): [places[unit, each.service, each.quality] for each in bundle.members]
        for bundle in lot.bundles
        for unit in sorted({offer.unit for offer in lot.offers})
        if all((unit, each.service, each.quality) in places for each in bundle.members)
    }


def contenders(lot: Lot, curves: list[list[Tranche]]) -> list[list[Tranche]]:
    """Drops each tranche that cheaper, freely divisible volume could always stand in for.

    The stand-in must count for the same requirements, and be enough to meet the largest of them
    alone. A tranche at a negative price is wanted for its own sake, and one that could be bundled
    has no stand-in.
    """
    members = {(each.service, each.quality) for bundle in lot.bundles for each in bundle.members}
    alike: defaultdict[frozenset[int], list[int]] = defaultdict(list)
    for index, (offer, rows) in enumerate(zip(lot.offers, rows_by_offer(lot), strict=True)):
        if (offer.service, offer.quality) not in members:
            alike[rows].append(index)

    kept = list(curves)
    for rows, offers in alike.items():
        wanted_kw = max((_most_wanted_kw(lot, row) for row in rows), default=0)
        for tranche in sorted(each for index in offers for each in _free(curves[index])):
            wanted_kw -= tranche.volume_kw
            if wanted_kw <= 0:
                dearest_cents = max(tranche.price_cents, 0)
                for index in offers:
                    kept[index] = [
                        tranche for tranche in curves[index] if tranche.price_cents <= dearest_cents
                    ]
                break
    return kept


def _most_wanted_kw(lot: Lot, row: int) -> int:
    requirement = lot.requirements[row]
    return max([requirement.volume_kw, *(worth.up_to_kw for worth in requirement.value)])


def _free(curve: list[Tranche]) -> list[Tranche]:
    """The tranches before the first indivisible one."""
    return curve[: next((at for at, each in enumerate(curve) if not each.divisible), len(curve))]
