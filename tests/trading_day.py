"""A venue on a simulated clock, driven in the words of the rulebook."""

from datetime import date
from decimal import Decimal
from itertools import count

from gatebook.domain.book import Condition, Side
from gatebook.domain.dassa.bids import SubmitBids
from gatebook.domain.dassa.cancellations import CancelOrder
from gatebook.domain.dassa.lapses import SelfLapse
from gatebook.domain.dassa.lots import Bid, Requirement, Step
from gatebook.domain.dassa.opening import SetRules
from gatebook.domain.dassa.order_events import OrderCancelled
from gatebook.domain.dassa.orders import AmendOrder, PlaceOrder
from gatebook.domain.dassa.qualifications import QualifyUnit
from gatebook.domain.dassa.requirements import SetRequirements
from gatebook.domain.dassa.rules import RuleChanges
from gatebook.domain.dassa.state import Stage
from gatebook.domain.dassa.transfers import Traded
from gatebook.domain.messages import Role
from gatebook.domain.parties import Technology
from gatebook.domain.quantities import MONEY, MW
from gatebook.domain.refusals import RefusedError
from gatebook.domain.shared.organisations import RegisterOrganisation
from gatebook.domain.shared.units import RegisterUnit
from gatebook.domain.shared.users import AddUser
from tests.local_venue import LocalVenue

DAY = date(2027, 1, 12)
PERIOD = 39  # 18:00 to 18:30. Trading closes at 16:30, and lapsing at 17:00.

NORTHERN_PLACES = {"belfast", "derry", "newry", "omagh"}
TECHNOLOGIES = {
    "battery": Technology.STORAGE,
    "wind": Technology.WIND,
    "demand": Technology.DEMAND_SIDE,
    "link": Technology.INTERCONNECTOR,
}

local = LocalVenue.local


def kw(mw):
    return MW.parse(str(mw))


def cents(price):
    return MONEY.parse(str(price))


def in_mw(volume_kw):
    return Decimal(volume_kw) / 1000


def of_kind(entry, kind):
    return [event for event in entry.events if isinstance(event, kind)]


def fills(trades):
    """Each trade as (seller, buyer, MW)."""
    return [(trade.seller.unit, trade.buyer.unit, in_mw(trade.volume_kw)) for trade in trades]


def cancellations(entry):
    """Each order that the entry cancelled, as (order id, reason)."""
    return [(event.order, event.reason) for event in of_kind(entry, OrderCancelled)]


def owner_of(unit):
    return unit.split("-")[0]


class TradingDay(LocalVenue):
    """A unit is named PLACE-KIND, and is registered when first used.

    The place is the id of its organisation and of that organisation's user, and gives its zone.
    Unless told otherwise, everything is about POR in one evening period, and a refusal is raised.
    """

    def __init__(self, path, starts="2027-01-11 09:00", day=DAY):
        super().__init__(path, starts, ["dassa"])
        self.day = day
        self._requirements = {}
        self._order_numbers = count(1)

    def rules(self, **changes):
        return self.send(SetRules(RuleChanges(**changes)))

    def unit(self, name, mw=200, quality="", capacity_mw=None, **details):
        """Registers the unit, qualified for this volume of every service."""
        parties, place = self.state.core.parties, owner_of(name)
        if name in parties.units:
            return name
        if place not in parties.organisations:
            self.send(RegisterOrganisation(place, place.title()))
            self.send(AddUser(place, place, Role.PARTICIPANT))
        zone = details.pop("zone", "NI" if place in NORTHERN_PLACES else "IE")
        technology = TECHNOLOGIES.get(name.split("-")[1], Technology.CONVENTIONAL)
        self.send(RegisterUnit(name, place, zone, technology, kw(capacity_mw or mw), **details))
        for service in self.state.dassa.rules_on(self.day).services:
            own_quality = quality if quality in service.qualities else ""
            self.send(QualifyUnit(name, service.name, kw(mw), own_quality))
        return name

    def require(
        self, service="POR", mw=0, zone="", max_mw=None, quality="", period=PERIOD, value=()
    ):
        max_kw = None if max_mw is None else kw(max_mw)
        rows = self._requirements.setdefault((self.day, service, period), {})
        rows[zone, quality] = Requirement(service, period, kw(mw), zone, quality, max_kw, value)
        self.send(SetRequirements(self.day, tuple(rows.values())))

    def bid(self, unit, *steps, service="POR", period=PERIOD, quality="", cap_mw=None):
        """Each step is (price, up to MW), or (price, up to MW, divisible)."""
        self.unit(unit, quality=quality)
        curve = tuple(Step(cents(price), kw(mw), *rest) for price, mw, *rest in steps)
        bid = Bid(service, period, curve, quality, None if cap_mw is None else kw(cap_mw))
        return self.send(SubmitBids(self.day, unit, (bid,)), by=owner_of(unit))

    def award(self, unit, mw, price=5, service="POR", period=PERIOD, quality=""):
        """Bids the volume and raises the system's requirement by as much, so that it wins."""
        self.bid(unit, (price, mw), service=service, period=period, quality=quality)
        before = self._requirements.get((self.day, service, period), {}).get(("", ""))
        self.require(service, in_mw(kw(mw) + (before.volume_kw if before else 0)), period=period)

    def publish(self):
        day = self.state.dassa.days[self.day]
        if day.stage in (Stage.BIDDING, Stage.CLEARING):
            self.engine.advance_to(day.publication_at)

    def order(self, side, unit, mw, price, condition="GTC", expires=None, order=None, **product):
        """Places an order, once the auction is published, and returns its entry."""
        self.unit(unit)
        self.publish()
        command = PlaceOrder(
            order or f"o{next(self._order_numbers)}",
            unit,
            self.day,
            product.get("period", PERIOD),
            product.get("service", "POR"),
            Side(side),
            cents(price),
            kw(mw),
            Condition(condition),
            expires and local(expires),
            product.get("quality", ""),
        )
        return self.send(command, by=owner_of(unit))

    def buy(self, unit, mw, price, **details):
        """Returns the trades that the order led to."""
        return of_kind(self.order("buy", unit, mw, price, **details), Traded)

    def sell(self, unit, mw, price, **details):
        return of_kind(self.order("sell", unit, mw, price, **details), Traded)

    def amend(self, order, by, mw=None, price=None):
        price_cents = None if price is None else cents(price)
        return self.send(AmendOrder(order, price_cents, None if mw is None else kw(mw)), by=by)

    def cancel(self, order, by):
        return self.send(CancelOrder(order), by=by)

    def qualify(self, unit, mw, service="POR", quality=""):
        return self.send(QualifyUnit(self.unit(unit), service, kw(mw), quality))

    def lapse(self, unit, mw, service="POR", period=PERIOD, quality=""):
        self.publish()
        command = SelfLapse(unit, self.day, period, service, kw(mw), quality)
        return self.send(command, by=owner_of(unit))

    def product(self, service="POR", period=PERIOD, quality=""):
        self.publish()
        return self.state.dassa.product(self.day, period, service, quality)

    def held(self, unit, **product):
        position = self.product(**product).positions.get(unit)
        return in_mw(position.held_kw if position else 0)

    def resting(self, side, **product):
        """One side of the book, in priority order, as (order id, open MW)."""
        orders = self.product(**product).book.orders(Side(side))
        return [(order.id, in_mw(order.open_kw)) for order in orders]


class refused:  # noqa: N801
    """`with refused("code") as caught:` expects that refusal, and keeps it as `caught.refusal`."""

    def __init__(self, code):
        self.code = code

    def __enter__(self):
        return self

    def __exit__(self, kind, error, traceback):
        assert error is not None, f"Expected the refusal {self.code}, and nothing was refused."
        if not isinstance(error, RefusedError):
            return False
        assert error.refusal.code == self.code, error.refusal
        self.refusal = error.refusal
        return True
