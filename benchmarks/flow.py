"""The seeded order flow that every benchmark of trading uses, and a venue that is ready for it."""

from collections.abc import Iterator
from datetime import UTC, date, datetime, time, timedelta
from pathlib import Path
from random import Random
from typing import NamedTuple

from gatebook.adapters.creation import create_venue
from gatebook.adapters.directory import VenueDirectory
from gatebook.adapters.ports import free_port
from gatebook.adapters.settings import Settings
from gatebook.domain.book import Condition, Side
from gatebook.domain.dassa.bids import SubmitBids
from gatebook.domain.dassa.cancellations import CancelOrder
from gatebook.domain.dassa.lots import Bid, Requirement, Step
from gatebook.domain.dassa.orders import PlaceOrder
from gatebook.domain.dassa.qualifications import QualifyUnit
from gatebook.domain.dassa.requirements import SetRequirements
from gatebook.domain.dassa.rules import Rules
from gatebook.domain.messages import Command, Role
from gatebook.domain.parties import Technology, User
from gatebook.domain.quantities import TIME
from gatebook.domain.shared.organisations import RegisterOrganisation
from gatebook.domain.shared.units import RegisterUnit
from gatebook.domain.shared.users import AddUser
from gatebook.engine.founding import OPERATOR, resume
from gatebook.engine.local import LocalEngine

COMMANDS = 200_000
DAY = date(2027, 1, 12)
PERIOD = 39
SELLERS = [f"seller-{number}" for number in range(4)]
BUYERS = [f"buyer-{number}" for number in range(4)]
"""Nobody is on both sides, because one of the peers cannot prevent a trade with oneself."""
HELD_KW = 10_000_000_000
MID_CENTS = 1000

Slot = tuple[str, int]
ONE_BOOK: list[Slot] = [("POR", PERIOD)]
EVERY_BOOK: list[Slot] = [(each.name, n) for each in Rules().services for n in range(1, 49)]


class Action(NamedTuple):
    """A new order, or with no condition the cancellation of an open one."""

    order: int
    party: str
    buying: bool
    price_cents: int = 0
    volume_mw: int = 0
    condition: str = ""


def order_flow(count: int = COMMANDS, seed: int = 1) -> list[Action]:
    """60% GTC, 25% cancellations, 10% IOC and 5% FOK, with about a third as many fills."""
    random = Random(seed)
    model = _Model()
    actions: list[Action] = []
    while len(actions) < count:
        draw = random.random()
        if draw < 0.25:
            if resting := model.take_one(random):
                actions.append(Action(resting.order, resting.party, resting.buying))
            continue
        condition = "GTC" if draw < 0.85 else "IOC" if draw < 0.95 else "FOK"
        buying = random.random() < 0.5
        behind = round(random.gauss(8, 9) if condition == "GTC" else random.gauss(-3, 5))
        action = Action(
            len(actions) + 1,
            random.choice(BUYERS if buying else SELLERS),
            buying,
            MID_CENTS - behind if buying else MID_CENTS + behind,
            random.randint(1, 20),
            condition,
        )
        model.place(action)
        actions.append(action)
    return actions


class _Model:
    """Just enough of a book to know which orders are still there to be cancelled."""

    def __init__(self) -> None:
        self._levels: dict[bool, dict[int, dict[int, int]]] = {True: {}, False: {}}
        self._placed: list[Action] = []

    def place(self, action: Action) -> None:
        sign, others = 1 if action.buying else -1, self._levels[not action.buying]
        prices = sorted(
            (p for p in others if sign * p <= sign * action.price_cents), key=lambda p: sign * p
        )
        left = action.volume_mw
        if action.condition == "FOK" and sum(sum(others[p].values()) for p in prices) < left:
            return
        for price in prices:
            queue = others[price]
            while left and queue:
                first = next(iter(queue))
                taken = min(left, queue[first])
                left, queue[first] = left - taken, queue[first] - taken
                if not queue[first]:
                    del queue[first]
        if left and action.condition == "GTC":
            self._levels[action.buying].setdefault(action.price_cents, {})[action.order] = left
            self._placed.append(action)

    def take_one(self, random: Random) -> Action | None:
        placed = self._placed
        while placed:
            index = random.randrange(len(placed))
            placed[index], placed[-1] = placed[-1], placed[index]
            action = placed.pop()
            if self._levels[action.buying][action.price_cents].pop(action.order, None):
                return action
        return None


def command_for(
    action: Action, slot: Slot = ONE_BOOK[0], day: date = DAY, tag: str = "o"
) -> Command:
    if not action.condition:
        return CancelOrder(f"{tag}{action.order}")
    return PlaceOrder(
        f"{tag}{action.order}",
        action.party,
        day,
        slot[1],
        slot[0],
        Side.BUY if action.buying else Side.SELL,
        action.price_cents,
        1000 * action.volume_mw,
        Condition(action.condition),
    )


def submissions(
    engine: LocalEngine,
    flow: list[Action],
    books: list[Slot] = ONE_BOOK,
    day: date = DAY,
    tag: str = "o",
) -> Iterator[tuple[User, str, Command]]:
    """The flow as a sequencer takes it. With several books, its orders are dealt out in turn."""
    users = engine.state.core.parties.users
    for number, action in enumerate(flow):
        slot = books[action.order % len(books)]
        yield users[action.party], f"{tag}-{number}", command_for(action, slot, day, tag)


def new_venue(path: Path, books: list[Slot] = ONE_BOOK, north_kw: int = 1000) -> LocalEngine:
    """A venue whose books are open. The rate limit is checked, and too high to be reached."""
    directory = VenueDirectory(path)
    settings = Settings(free_port(), free_port(), commands_per_second=1_000_000)
    create_venue(directory, "bench", settings, TIME.parse(_morning(DAY)))
    engine = LocalEngine(resume(directory.open_log(writable=True)))
    for number, party in enumerate(SELLERS + BUYERS):
        zone = "NI" if number % 2 else "IE"
        engine.must(OPERATOR, RegisterOrganisation(party, party))
        engine.must(OPERATOR, AddUser(party, party, Role.PARTICIPANT))
        engine.must(OPERATOR, RegisterUnit(party, party, zone, Technology.STORAGE, HELD_KW, True))
        for service in Rules().services:
            engine.must(OPERATOR, QualifyUnit(party, service.name, HELD_KW))
    open_books(engine, DAY, books, north_kw)
    return engine


def open_books(engine: LocalEngine, day: date, books: list[Slot], north_kw: int = 1000) -> None:
    """Every seller wins all that it bids. Each zone has a minimum and a maximum to be checked."""
    total_kw = HELD_KW * len(SELLERS)
    limits = ((total_kw, "", None), (1000, "IE", total_kw), (north_kw, "NI", total_kw))
    rows = (Requirement(*slot, kw, zone, "", most) for slot in books for kw, zone, most in limits)
    engine.must(OPERATOR, SetRequirements(day, tuple(rows)))
    for seller in SELLERS:
        bids = tuple(Bid(*slot, (Step(500, HELD_KW),)) for slot in books)
        engine.must(seller, SubmitBids(day, seller, bids))
    engine.advance_to(engine.state.dassa.days[day].publication_at)
    engine.sequencer.commit()


def _morning(day: date) -> datetime:
    return datetime.combine(day - timedelta(days=1), time(9), UTC)
