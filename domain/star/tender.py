"""An auction's frozen inputs, and a selection from them. A venue and a what-if share these."""

from collections.abc import Iterable, Mapping, Sequence

from gatebook.domain.messages import Value
from gatebook.domain.names import Label, OptionalLabel
from gatebook.domain.quantities import ONE, Cents, Kw, Millicents, Ppm
from gatebook.domain.star.offers import OfferLine, OfferPart
from gatebook.domain.star.products import (
    WHOLE_MW,
    Demand,
    FcrWeight,
    Need,
    Reserve,
    Segment,
    Tariff,
    spelt_out,
)

REGIONAL = ""
"""The supplier of the bid that stands for the regional platform."""


class SupplierOffer(Value, frozen=True):
    """An accepted offer."""

    supplier: OptionalLabel
    line: OfferLine


class Tender(Value, frozen=True):
    """The offers are in order of supplier and number, and the demand is spelt out."""

    segment: Segment
    offers: tuple[SupplierOffer, ...]
    demand: tuple[Demand, ...]
    fcr_weights: tuple[FcrWeight, ...]
    peak_minutes: int
    off_peak_minutes: int

    def minutes(self, tariff: Tariff) -> int:
        by_part = {Tariff.PEAK: self.peak_minutes, Tariff.OFF_PEAK: self.off_peak_minutes}
        return sum(by_part[each] for each in tariff.parts)

    def periods(self, tariff: Tariff) -> int:
        """How many of peak and off-peak it covers. One with no hours does not count."""
        return sum(self.minutes(each) > 0 for each in tariff.parts)

    def weight_ppm(self, product: Reserve, need: Need) -> int:
        """How much of a product counts towards a need in one direction."""
        if need in (Need.FCR_UP, Need.FCR_DOWN):
            rows = (each for each in self.fcr_weights if each.product is product)
            return next((each.up_ppm if need is Need.FCR_UP else each.down_ppm for each in rows), 0)
        counts = product.segment is Segment.R3 if need is Need.R3 else product.value == need.value
        return ONE if counts else 0

    def by_supplier(self) -> dict[str, dict[int, OfferLine]]:
        offers: dict[str, dict[int, OfferLine]] = {}
        for each in self.offers:
            offers.setdefault(each.supplier, {})[each.line.number] = each.line
        return offers


def regional_bid(demand: Iterable[Demand], share_ppm: int, price_cents: int) -> list[OfferLine]:
    """Divisible BASE FCR, for the most that may be bought abroad."""
    needs = {(each.product, each.tariff): each.volume_kw for each in spelt_out(demand)}
    total_kw = min(
        needs.get((need, tariff), 0) for need in Need.FCR.parts for tariff in Tariff.BASE.parts
    )
    volume_kw = total_kw * share_ppm // ONE // WHOLE_MW * WHOLE_MW
    part = OfferPart(Reserve.FCR_200, volume_kw, price_cents)
    return [OfferLine(Tariff.BASE, (part,), 1, divisible=True)] if volume_kw else []


def in_order(offers: Mapping[str, Sequence[OfferLine]]) -> tuple[SupplierOffer, ...]:
    return tuple(
        SupplierOffer(supplier, line)
        for supplier in sorted(offers)
        for line in sorted(offers[supplier], key=lambda each: each.number)
    )


class Retention(Value, frozen=True):
    """What is retained of each part of an offer. The regional platform has no supplier."""

    supplier: OptionalLabel
    offer: int
    volumes_kw: tuple[Kw, ...]


class Selection(Value, frozen=True):
    """The retained offers in the tender's order, their cost, and the demand that is left."""

    retained: tuple[Retention, ...]
    cost_millicents: Millicents
    shortfalls: tuple[Demand, ...]


class PriceIndicator(Value, frozen=True):
    """The share by which a losing offer's cost must fall for it to be retained.

    It is empty if even a price of nothing would not do.
    """

    supplier: Label
    offer: int
    cut_ppm: Ppm | None
    proven: bool = True


class AveragePrice(Value, frozen=True):
    """What was retained of a product in a tariff period, and its average price."""

    product: Reserve
    tariff: Tariff
    volume_kw: Kw
    price_cents: Cents
