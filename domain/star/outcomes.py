"""Checks a solver's selection in integers, and works out its cost and what it leaves short."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

from gatebook.domain.quantities import EXACT_MONEY, MW, ONE, divide_half_even
from gatebook.domain.refusals import Ground
from gatebook.domain.star.offers import OfferLine, OfferPart, exclude_each_other, least_kw
from gatebook.domain.star.products import WHOLE_MW, Demand, Reserve
from gatebook.domain.star.tender import REGIONAL, Retention, Selection, Tender

BAD_SELECTION = Ground("bad_selection", "The selection breaks a rule of the auction: {rule}.")


class Merit(NamedTuple):
    """What the selection minimises, in order. Volumes add peak to off-peak."""

    shortfall_kw: int
    cost_millicents: int
    negative_standard_kw: int
    negative_volume_kw: int
    negative_bidders: int
    unevenness: int
    """The sum of the squares of the bidders' MW."""

    def __str__(self) -> str:
        return (
            f"shortfall {MW.text(self.shortfall_kw)} MW, "
            f"cost {EXACT_MONEY.text(self.cost_millicents)}, "
            f"R3 Standard {MW.text(-self.negative_standard_kw)} MW, "
            f"volume {MW.text(-self.negative_volume_kw)} MW, "
            f"bidders {-self.negative_bidders}, unevenness {self.unevenness}"
        )


class _Taken(NamedTuple):
    supplier: str
    line: OfferLine
    part: OfferPart
    volume_kw: int


def appraise(tender: Tender, retained: tuple[Retention, ...]) -> Selection:
    """Refuses a selection that breaks a rule of the auction."""
    taken = _checked(tender, retained)
    cost = sum(
        each.volume_kw * each.part.price_cents * tender.minutes(each.line.tariff) for each in taken
    )
    ordered = tuple(sorted(retained, key=lambda each: (each.supplier, each.offer)))
    return Selection(ordered, divide_half_even(cost, 60), tuple(_shortfalls(tender, taken)))


def merit(tender: Tender, retained: tuple[Retention, ...]) -> Merit:
    selection = appraise(tender, retained)
    by_product, by_bidder = Counter[Reserve](), Counter[str]()
    for supplier, line, part, volume_kw in _checked(tender, retained):
        by_product[part.product] += volume_kw * tender.periods(line.tariff)
        if supplier != REGIONAL:
            by_bidder[supplier] += volume_kw * tender.periods(line.tariff)
    return Merit(
        sum(each.volume_kw for each in selection.shortfalls),
        selection.cost_millicents,
        -by_product[Reserve.R3_STANDARD],
        -by_product.total(),
        -len(by_bidder),
        sum((volume_kw // WHOLE_MW) ** 2 for volume_kw in by_bidder.values()),
    )


def _checked(tender: Tender, retained: Sequence[Retention]) -> list[_Taken]:
    offers = tender.by_supplier()
    chosen: dict[str, dict[int, OfferLine]] = {}
    taken = []
    for each in retained:
        name = f"offer {each.offer} of {each.supplier or 'the regional platform'}"
        own, kept = offers.get(each.supplier, {}), chosen.setdefault(each.supplier, {})
        if (line := own.get(each.offer)) is None or not tender.minutes(line.tariff):
            raise BAD_SELECTION(rule=f"{name} takes no part")
        if each.offer in kept:
            raise BAD_SELECTION(rule=f"{name} is retained twice")
        if not _can_be_cut_to(line, list(own.values()), each.volumes_kw):
            raise BAD_SELECTION(rule=f"{name} cannot be retained in those volumes")
        kept[each.offer] = line
        for part, volume_kw in zip(line.parts, each.volumes_kw, strict=True):
            taken.append(_Taken(each.supplier, line, part, volume_kw))
    for supplier, kept in chosen.items():
        for one, other in combinations(kept.values(), 2):
            if exclude_each_other(one, other):
                pair = f"offers {one.number} and {other.number} of {supplier}"
                raise BAD_SELECTION(rule=f"{pair} may not be combined")
    return taken


def _can_be_cut_to(line: OfferLine, offers: Sequence[OfferLine], volumes_kw: Sequence[int]) -> bool:
    return len(volumes_kw) == len(line.parts) and all(
        low_kw <= volume_kw <= part.volume_kw and not volume_kw % WHOLE_MW
        for low_kw, volume_kw, part in zip(
            least_kw(line, offers), volumes_kw, line.parts, strict=True
        )
    )


def _shortfalls(tender: Tender, taken: Sequence[_Taken]) -> Iterator[Demand]:
    for row in tender.demand:
        met = sum(
            each.volume_kw * tender.weight_ppm(each.part.product, row.product)
            for each in taken
            if row.tariff in each.line.tariff.parts
        )
        short_mw = -((met - row.volume_kw * ONE) // (WHOLE_MW * ONE))
        if short_mw > 0:
            yield Demand(row.product, row.tariff, short_mw * WHOLE_MW)
