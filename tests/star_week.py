"""A STAR market on a simulated clock, driven in the words of the rulebook."""

from gatebook.domain.star.amendments import SetStarDemand
from gatebook.domain.star.contracts import SetSupplierContract
from gatebook.domain.star.offers import OfferLine, OfferPart
from gatebook.domain.star.products import DeliveryType, Demand, Need, Reserve, Tariff
from gatebook.domain.star.state import Framework, StarStage, SupplierContract
from gatebook.domain.star.submissions import SaveOffers
from tests.local_venue import LocalVenue
from tests.trading_day import cents, kw

WEEK, MONTH = "FCR-2027-W02", "R3-2027-02"
"""Their gates are on 7 January at 10:00, and on 14 January at 14:00."""
EVERYTHING = SupplierContract(tuple(Framework(each, tuple(Reserve)) for each in DeliveryType))


def line(tariff="BASE", **given):
    """`line(R3_FLEX=(10, "2.50"), divisible=True)`: each product has its MW and its price."""
    products = [name for name in given if name.isupper()]
    terms = ((Reserve(name), *given.pop(name)) for name in products)
    parts = tuple(OfferPart(product, kw(mw), cents(price)) for product, mw, price in terms)
    return OfferLine(Tariff(tariff), parts, **given)


class StarWeek(LocalVenue):
    """A supplier is registered when first used, with every contract."""

    time_zone = "Europe/Brussels"

    def __init__(self, path, starts="2027-01-04 09:00", markets=("star",)):
        super().__init__(path, starts, markets)

    @property
    def star(self):
        return self.state.star

    def supplier(self, name):
        if name not in self.star.contracts:
            self.send(SetSupplierContract(self.party(name), EVERYTHING))
        return name

    def demand(self, auction=MONTH, tariff="BASE", **mw):
        rows = (Demand(Need(need), Tariff(tariff), kw(each)) for need, each in mw.items())
        return self.send(SetStarDemand(auction, tuple(rows)))

    def offer(self, supplier, *lines, auction=MONTH, **options):
        return self.send(SaveOffers(auction, lines, **options), by=self.supplier(supplier))

    def reach(self, stage, auction=MONTH):
        known = self.star.auctions[auction]
        while known.stage is not StarStage(stage):
            assert known.stage not in (StarStage.ENDED, StarStage.CANCELLED), known.stage
            self.engine.advance_to(self.state.core.agenda.next_at)
        return known
