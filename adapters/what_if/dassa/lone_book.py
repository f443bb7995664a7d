"""One of a live venue's books, with every limit on who may trade set out of reach."""

from datetime import date

from gatebook.domain.book import Condition, Order, Side
from gatebook.domain.dassa.lots import Requirement
from gatebook.domain.dassa.opening import RulesSet
from gatebook.domain.dassa.order_entry import DUPLICATE_ORDER, open_order
from gatebook.domain.dassa.orders import AmendOrder, PlaceOrder
from gatebook.domain.dassa.products import UNLIMITED
from gatebook.domain.dassa.publication import AuctionPublished, Awarded
from gatebook.domain.dassa.qualifications import UnitQualified
from gatebook.domain.dassa.requirements import RequirementsSet
from gatebook.domain.dassa.rules import Rules, Service
from gatebook.domain.dassa.schedule import AuctionScheduled
from gatebook.domain.dassa.transfers import Traded
from gatebook.domain.messages import Command, Event, Role
from gatebook.domain.parties import SYSTEM, Currency, OrganisationKind, Technology, User
from gatebook.domain.quantities import DAY, NEVER
from gatebook.domain.shared.organisations import OrganisationRegistered
from gatebook.domain.shared.units import UnitRegistered, ZoneDefined
from gatebook.domain.venue import Venue

_DAY, _PERIOD, _SERVICE, _ZONE = date.max, 1, "the book", "everywhere"


class LoneBook:
    def __init__(self) -> None:
        self.trades: list[Traded] = []
        self.owners: dict[str, str] = {}
        """The participant of every order that was ever accepted."""
        self._users: dict[str, User] = {}
        self._venue = Venue()
        self._apply(
            ZoneDefined(_ZONE, Currency.EUR),
            RulesSet(_DAY, Rules((Service(_SERVICE, UNLIMITED),))),
            AuctionScheduled(_DAY, NEVER, NEVER + DAY, 24 * 60, NEVER, NEVER),
            RequirementsSet(_DAY, (Requirement(_SERVICE, _PERIOD, 1),)),
            AuctionPublished(_DAY),
        )

    def advance_to(self, instant: int) -> None:
        """Expires what falls due by then. As in a live venue, time never runs backwards."""
        core = self._venue.core
        while core.agenda.next_at <= instant:
            self._execute(SYSTEM, self._venue.first_due(), core.agenda.next_at)
        core.now = max(core.now, instant)

    def place(
        self,
        participant: str,
        order: str,
        side: Side,
        price_cents: int,
        volume_kw: int,
        condition: Condition,
        expires_at: int | None,
    ) -> None:
        # A venue keeps ids apart by organisation, but here a trade names its orders by id alone.
        if order in self.owners:
            raise DUPLICATE_ORDER(order=order)
        terms = (side, price_cents, volume_kw, condition, expires_at)
        self.send(participant, PlaceOrder(order, participant, _DAY, _PERIOD, _SERVICE, *terms))
        self.owners[order] = participant

    def send(self, participant: str, command: Command) -> None:
        sender = self._users.get(participant) or self._admit(participant)
        if isinstance(command, PlaceOrder | AmendOrder) and (command.volume_kw or 0) > 0:
            self._award(participant, command.volume_kw or 0)
        self._execute(sender, command, self._venue.core.now)

    def open_order(self, participant: str, order: str) -> Order:
        return open_order(self._venue.state.dassa, participant, order)

    def resting(self) -> list[Order]:
        """Buys and then sells, each in order of priority."""
        book = self._venue.state.dassa.product(_DAY, _PERIOD, _SERVICE, "").book
        return book.orders(Side.BUY) + book.orders(Side.SELL)

    def _execute(self, sender: User, command: Command, now: int) -> None:
        events: list[Event] = []
        self._venue.begin(self._venue.core.seq + 1, now, sender, command)
        self._venue.execute(sender, command, events)
        self.trades += (event for event in events if isinstance(event, Traded))

    def _admit(self, name: str) -> User:
        """A participant is an organisation with one user and one unit, all of one name."""
        self._apply(
            OrganisationRegistered(name, name, OrganisationKind.PARTICIPANT),
            UnitRegistered(name, name, _ZONE, Technology.OTHER, UNLIMITED, False),
            UnitQualified(name, name, _SERVICE, UNLIMITED, ""),
        )
        self._users[name] = User(name, name, Role.PARTICIPANT)
        return self._users[name]

    def _award(self, name: str, volume_kw: int) -> None:
        """Covers a sale. The most rows, each of the largest volume, still fit in 64 bits."""
        self._apply(Awarded(_DAY, _PERIOD, _SERVICE, "", name, name, _ZONE, volume_kw, 0))

    def _apply(self, *events: Event) -> None:
        for event in events:
            self._venue.apply(event)
