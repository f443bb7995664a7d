"""A curtailment market on a simulated clock, driven in the words of the rulebook."""

from datetime import date

from gatebook.domain.curtailment.host import AppointHost
from gatebook.domain.curtailment.onboarding import applications, assets, documents
from gatebook.domain.curtailment.resources import Relief
from gatebook.domain.curtailment.trading import lists, orders, posting, reordering, verification
from gatebook.domain.messages import Role
from gatebook.domain.quantities import MONEY, MW
from tests.curtailment_answers import COMPANY, HASH, NETWORK, answers, asset
from tests.curtailment_delivery import Delivering
from tests.local_venue import LocalVenue

HOST = "dno"
DAY = date(2027, 1, 12)


class CurtailmentDay(Delivering, LocalVenue):
    """A resource is named PLACE-KIND. The place is its organisation and user."""

    time_zone = "Europe/London"

    def __init__(self, path, starts="2027-01-11 09:00"):
        super().__init__(path, starts, ["curtailment"])
        self.send(AppointHost(self.party(HOST, Role.NETWORK)))

    @property
    def market(self):
        return self.state.curtailment

    def clock(self, text, day=DAY):
        """A time of the delivery day, up to "24:00"."""
        if text == "24:00":
            return self.market.rules.span(day, day).ends_at
        return self.local(f"{day} {text}")

    def look_ahead(self, constraint, resources, *windows, relief=Relief.LESS_EXPORT, day=DAY):
        """A window is ("10:00", "12:00", mw)."""
        sized = tuple(
            lists.ConstraintWindow(self.clock(start, day), self.clock(end, day), MW.parse(mw))
            for start, end, mw in windows
        )
        return lists.LookAhead(constraint, relief, sized, tuple(resources))

    def post_lists(self, contracts, *look_aheads, day=DAY):
        """A contract is (resource, kind, mw), with the id "c-RESOURCE" unless a fourth is given."""
        master = tuple(
            lists.MeritContract(
                named[0] if named else f"c-{name}", name, lists.ContractKind(kind), MW.parse(mw)
            )
            for name, kind, mw, *named in contracts
        )
        return self.send(posting.PostLists(day, master, look_aheads), HOST)

    def bid(self, resource, mw=5, availability=20, utilisation=200, replaces=None, **window):
        """Gives the order's id. The window has `start`, `end` and `day`."""
        terms = self.order_terms(resource, mw, availability, utilisation, **window)
        return self._place(orders.SubmitCurtailmentBid(*terms, replaces))

    def offer(
        self, resource, mw=5, availability=10, utilisation=100, baseline=8, replaces=None, **window
    ):
        terms = self.order_terms(resource, mw, availability, utilisation, **window)
        return self._place(orders.SubmitCurtailmentOffer(*terms, MW.parse(baseline), replaces))

    def order_terms(self, resource, mw, *prices, start="10:00", end="11:00", day=DAY):
        window = self.clock(start, day), self.clock(end, day)
        return resource, *window, MW.parse(mw), *map(MONEY.parse, prices)

    def _place(self, command):
        return self.send(command, command.resource.split("-")[0]).events[-1].order.id

    def match(self, day=DAY):
        """Moves on to the deadline, and gives the day's trades."""
        self.engine.advance_to(self.market.trading.days[day].deadline_at)
        return self.trades(day)

    def trades(self, day=DAY):
        return [each for each in self.market.trades.values() if each.day == day]

    def update(self, *look_aheads, day=DAY):
        return self.send(verification.UpdateLookAheads(day, look_aheads), HOST)

    def traded_list(self, time="10:00", day=DAY):
        master = self.market.trading.days[day].lists.contracts
        return reordering.traded_list(master, self.trades(day), self.clock(time, day))

    def trade(
        self,
        buyer="kendal-wind",
        seller="bolton-battery",
        mw=5,
        availability=10,
        utilisation=100,
        baseline=8,
        start="10:00",
        end="11:00",
        relief=Relief.LESS_EXPORT,
        metering="HH",
        day=DAY,
    ):
        """One standing trade under "north", at the deadline. It qualifies what it must."""
        for name in (buyer, seller):
            if name not in self.market.resources:
                self.resource(name, max(mw, abs(baseline)), metering)
        north = self.look_ahead("north", [buyer, seller], (start, end, mw), relief=relief, day=day)
        contracts = [(buyer, "curtailable", mw), (seller, "non_curtailable", mw)]
        self.post_lists(contracts, north, day=day)
        window = {"start": start, "end": end, "day": day}
        self.bid(buyer, mw, availability, utilisation, **window)
        self.offer(seller, mw, availability, utilisation, baseline, **window)
        (trade,) = self.match(day)
        return trade

    def applicant(self, place):
        """An organisation with all that its application needs."""
        self.send(applications.AnswerCompanyQuestions(answers(COMPANY)), self.party(place))
        self.send(applications.SetKeyContact(HASH), place)
        for each in documents.LegalDocument:
            if each not in self.market.onboarding.documents:
                self.send(documents.PublishLegalDocument(each, "1", "https://example.com", HASH))
            self.send(documents.AcceptLegalDocument(each, "1", HASH), place)
        return place

    def admitted(self, place):
        if self.market.onboarding.applicant(place).standing != "approved":
            self.send(applications.SubmitCompany(), self.applicant(place))
            self.send(applications.DecideCompany(place, approve=True))
        return place

    def resource(self, name, mw=10, metering="HH"):
        """Qualifies a resource that can move `mw` either way."""
        place = self.admitted(name.split("-")[0])
        self.send(assets.AnswerAssetQuestions(name, answers(asset(mw, metering))), place)
        self.send(assets.SubmitAssetAnswers(name), place)
        self.send(assets.AmendAssetAnswers(place, name, answers(NETWORK, resource_id=name)), HOST)
        self.send(assets.DecideAssetAnswers(place, name, approve=True), HOST)
        return name
