"""A capacity year that has begun, with awards to trade."""

from datetime import date

from gatebook.domain.book import Side
from gatebook.domain.capacity.projects.plans import AcceptPlan
from gatebook.domain.capacity.projects.security import RecordSecurity, SecurityForm
from gatebook.domain.capacity.register import CapacityTradeRegistered
from gatebook.domain.capacity.rules import CapacityRules, SizeBand, TechnologyClass
from gatebook.domain.capacity.secondary import orders, products, terms
from gatebook.domain.parties import Technology
from gatebook.domain.quantities import ONE
from tests.capacity_year import PERFECT, REGULATOR, CapacityYear
from tests.trading_day import cents, kw, owner_of

FOUR_FIFTHS = TechnologyClass("fifths", Technology.CONVENTIONAL, (SizeBand(1, 800_000),))
GATE = "2018-10-31 12:00"


class SecondaryYear(CapacityYear):
    """It is 2 October 2018. The awards were at 30,000, and `week` is an approved product.

    | Unit      | Initial MW | De-rated | Awarded |
    | cork-gas  | 125        | 100      | 100     |
    | mayo-gas  | 100        | 100      | 20      |
    | derry-gas | 100        | 100      | 0       |
    | mayo-wind | 10         | 10       | 10      |
    | kerry-new | 50, unbuilt| 50       | 50      |
    """

    def __init__(self, path, secondary_auctions=True, now="2018-10-02 12:00"):
        classes = (*CapacityRules().classes, PERFECT, FOUR_FIFTHS)
        super().__init__(path, classes=classes, secondary_auctions=secondary_auctions)
        self.announce(demand=((0, 100_000), (180, 100_000)))
        self.apply("cork-gas", 125, technology_class="fifths")
        self.apply("mayo-gas")
        self.apply("derry-gas")
        self.apply("mayo-wind", 10, kind="variable")
        self.apply("kerry-new", 0, 50)
        self.offer("cork-gas", (0, 100))
        self.offer("mayo-gas", (30_000, 100))
        self.offer("derry-gas", (35_000, 100))
        self.offer("mayo-wind", (0, 10))
        self.offer("kerry-new", (0, 50, True, True))
        self.reach("published")
        self.send(AcceptPlan("CP1"), by="kerry")
        self.send(RecordSecurity("CP1", cents(2_000_000), SecurityForm.CASH, "Deposit"))
        self.at(now)
        self.product(terms.ProductType("week", 7, cents(100_000)))

    def product(self, kind):
        self.send(products.ProposeProduct(kind))
        self.send(products.DecideProduct(kind.name, True), by=REGULATOR)

    def schedule(self, first="2018-11-05", product="week", gate=GATE, load_following_ppm=ONE):
        """Gives the auction's id. It is open at once, and a euro is 80 pence."""
        times = (date.fromisoformat(first), self.state.core.now, self.local(gate))
        self.send(products.ScheduleSecondaryAuction(product, *times, load_following_ppm, 800_000))
        return list(self.capacity.secondary_auctions)[-1]

    def bid(self, auction, unit, *steps, reason="outage"):
        """Each step is (price, up to MW)."""
        self._order(auction, unit, Side.BUY, steps, reason and terms.LegitimateReason(reason))

    def sell(self, auction, unit, *steps, above_derated=False):
        self._order(auction, unit, Side.SELL, steps, None, above_derated)

    def _order(self, auction, unit, side, steps, *rest):
        curve = tuple(terms.SecondaryStep(cents(price), kw(mw)) for price, mw in steps)
        order = terms.SecondaryOrder(side, curve, *rest)
        self.send(orders.SubmitSecondaryOrder(auction, unit, order), by=owner_of(unit))

    def clear(self):
        self.at(GATE)

    def trades(self, origin):
        """Each is (unit, MW, price)."""
        trades = (each.trade for each in self.logged(CapacityTradeRegistered))
        return [
            (each.unit, each.volume_kw / 1000, each.price_cents / 100)
            for each in trades
            if each.origin == origin
        ]

    def net_mw(self, unit, when):
        at, own = self.local(when), self.capacity.commitments.get(unit, ())
        return sum(e.volume_kw for e in own for span in e.spans if span.holds(at)) / 1000
