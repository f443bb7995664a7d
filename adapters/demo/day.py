"""The day itself. Everyone acts through their own connection, as they would in a real venue."""

from collections.abc import Callable, Sequence
from contextlib import AsyncExitStack
from datetime import date, time

from msgspec import structs

from gatebook.adapters.client import Client, Credentials, RefusedError, instant, kw
from gatebook.adapters.credentials import new_seed
from gatebook.adapters.demo.cast import PARTICIPANTS, Cast, planned_output_kw
from gatebook.adapters.demo.traders import Row, Trader
from gatebook.adapters.directory import VenueDirectory
from gatebook.domain.calendar import ONE_DAY, local_instant
from gatebook.domain.dassa import rules
from gatebook.domain.dassa.bids import SubmitBids
from gatebook.domain.dassa.cancellations import CancelAll
from gatebook.domain.dassa.delivery.declarations import (
    Availability,
    DeclareAvailability,
    Notification,
    NotifyOutput,
)
from gatebook.domain.dassa.delivery.dispatches import Dispatch
from gatebook.domain.dassa.lapses import SelfLapse
from gatebook.domain.dassa.lots import Requirement
from gatebook.domain.dassa.requirements import SetRequirements
from gatebook.domain.dassa.schedule import RuleChanges, SetRules
from gatebook.domain.dassa.settlement.runs import SettleMonth
from gatebook.domain.dassa.transfers import Traded
from gatebook.domain.messages import Command, Role
from gatebook.domain.quantities import HOUR, MINUTE, TIME
from gatebook.domain.shared.exchange_rates import SetExchangeRate
from gatebook.domain.shared.lifecycle import AdvanceClock
from gatebook.domain.shared.organisations import RegisterOrganisation
from gatebook.domain.shared.units import DefineZone
from gatebook.domain.shared.users import AddUser, IssueCredential
from gatebook.engine.founding import AUTHORITY, OPERATOR

DELIVERY = date(2026, 11, 30)
STARTS_AT = local_instant(DELIVERY - ONE_DAY, time(9), "Europe/Dublin")

ROUNDS = 4
PRODUCTS_TRADED = 8
PERIODS_QUOTED = 2
POUNDS_PER_EURO_PPM = 860_000


class Day:
    def __init__(self, directory: VenueDirectory, cast: Cast, say: Callable[[str], None]) -> None:
        self._directory = directory
        self._cast = cast
        self._say = say
        self._now = STARTS_AT
        self.operator: Client
        self.staff: dict[Role, Client] = {}
        self.traders: list[Trader] = []

    async def register(self, stack: AsyncExitStack) -> None:
        cast, own = self._cast, Credentials.load(self._directory.credentials(OPERATOR))
        self.operator = await stack.enter_async_context(Client.connect(own))
        zones = {unit.zone for unit in cast.units} | {row.zone for row in cast.requirements}
        users = [AddUser(name, name, Role.PARTICIPANT) for name in PARTICIPANTS]
        users += [AddUser(role, AUTHORITY, role) for role in (Role.SETTLEMENT, Role.AUDITOR)]
        keys = [structs.replace(own, user=str(each.user), seed=new_seed()) for each in users]
        await must(
            self.operator,
            [
                SetRules(RuleChanges(*structs.astuple(cast.rules))),
                *map(DefineZone, sorted(zones - {"", *rules.ZONES})),
                *(RegisterOrganisation(name, f"{name.title()} Energy") for name in PARTICIPANTS),
                *users,
                *(IssueCredential(key.user, key.public_key) for key in keys),
                *cast.units,
                *cast.qualifications,
            ],
        )
        for user, key in zip(users, keys, strict=True):
            key.save(self._directory.credentials(key.user))
            client = await stack.enter_async_context(Client.connect(key))
            if user.role is Role.PARTICIPANT:
                self.traders.append(Trader(key.user, client, cast))
            else:
                self.staff[user.role] = client
        self._tell(
            f"{len(PARTICIPANTS)} participants and {len(cast.units):,} units are registered."
        )

    async def auction(self, day: date) -> Row:
        """Runs an auction up to its publication, and returns its row of the calendar."""
        slots: dict[tuple[str, int], list[Requirement]] = {}
        for row in self._cast.requirements:
            slots.setdefault((row.service, row.period), []).append(row)
        await must(self.operator, [SetRequirements(day, tuple(rows)) for rows in slots.values()])
        for trader in self.traders:
            bids = [SubmitBids(day, unit, tuple(self._cast.bids[unit])) for unit in trader.units]
            await must(trader.client, bids)
        self._tell(f"{sum(map(len, self._cast.bids.values())):,} sealed bids are in for {day}.")

        auction = (await self.operator.view("auctions", day=day)).rows[0]
        await self.advance(instant(auction["gate_at"]))
        self._tell(f"The gate closes, and a worker clears {len(slots):,} services and periods.")
        await self.advance(instant(auction["publication_at"]))
        self._tell("The results are published, and the books open.")
        return auction

    async def trade(self) -> Row | None:
        """Returns a trade in the product that traded most, if any did."""
        rows = (await self.operator.view("results", day=DELIVERY, zone="")).rows
        priced = [row for row in rows if row["price"] is not None]
        chosen = priced[:: max(1, len(priced) // PRODUCTS_TRADED)][:PRODUCTS_TRADED]
        for _ in range(ROUNDS):
            await self.advance(self._now + 45 * MINUTE)
            answers = [a for t in self.traders for a in await t.trade(chosen, self._now)]
            trades = sum(isinstance(event, Traded) for a in answers for event in a.events)
            self._tell(f"{len(answers)} orders, amendments and cancellations make {trades} trades.")
        made = (await self.operator.view("trades", day=DELIVERY)).rows
        products = [(row["service"], row["period"]) for row in made]
        return max(made, key=lambda r: products.count((r["service"], r["period"])), default=None)

    async def open_books(self, day: date) -> None:
        """Leaves orders waiting in each book of the first periods, where the console opens."""
        rows = (await self.operator.view("results", day=day, zone="")).rows
        priced = [row for row in rows if row["price"] is not None]
        periods = sorted({row["period"] for row in priced})[:PERIODS_QUOTED]
        chosen = [row for row in priced if row["period"] in periods]
        # The visitor's participant sells first, which leaves it room to buy as well as to sell.
        visitors, *others = self.traders
        await visitors.quote(chosen)
        for trader in others:
            await trader.buy(chosen)
        await self.advance(self._now + 5 * MINUTE)
        for trader in others:
            await trader.quote(chosen)
        self._tell(f"Orders are waiting in {len(chosen)} books for {day}.")

    async def declare(self) -> None:
        """Every unit plans a low output, and declares all that it is qualified for."""
        for trader in self.traders:
            own = [unit for unit in self._cast.units if unit.organisation == trader.name]
            available: dict[str, list[Availability]] = {unit.unit: [] for unit in own}
            for each in self._cast.qualifications:
                if each.unit in available:
                    available[each.unit].append(Availability(each.service, each.volume_kw))
            commands: list[Command] = []
            for unit in own:
                commands.append(
                    DeclareAvailability(unit.unit, DELIVERY, tuple(available[unit.unit]))
                )
                if not unit.priority_dispatch:
                    plan = Notification(planned_output_kw(unit))
                    commands.append(NotifyOutput(unit.unit, DELIVERY, (plan,)))
            await must(trader.client, commands)
        self._tell("The units notify their output and declare their availability.")

    async def settle(self) -> None:
        settlement = self.staff[Role.SETTLEMENT]
        await settlement.send(SetExchangeRate(DELIVERY, POUNDS_PER_EURO_PPM))
        await settlement.send(SettleMonth(DELIVERY))
        await self.advance(self._now + MINUTE)
        self._tell("The month is over. A worker settles it, and the statements are issued.")

    async def lapse_and_dispatch(self, service: str, period: int) -> None:
        owed = (await self.operator.view("obligations", service=service, period=period)).rows
        if not owed:
            return
        lapsing, called = owed[-1], owed[0]
        client = next(t.client for t in self.traders if t.name == lapsing["organisation"])
        volume_kw = min(kw(lapsing["mw"]), 5000)
        # Volume that is on offer cannot be lapsed.
        await client.send(CancelAll(lapsing["unit"], DELIVERY, period, service))
        await client.send(
            SelfLapse(lapsing["unit"], DELIVERY, period, service, volume_kw, lapsing["quality"])
        )
        self._tell(f"{lapsing['unit']} lapses {volume_kw / 1000:g} MW of {service}.")
        starts_at = instant(called["starts_at"])
        await self.advance(starts_at + 5 * MINUTE)
        await self.operator.send(
            Dispatch(called["unit"], self._now, starts_at + HOUR // 2, kw(called["mw"]))
        )
        self._tell(f"The operator dispatches {called['unit']}.")

    async def advance(self, to: int) -> None:
        self._now = max(self._now, to)
        await self.operator.send(AdvanceClock(self._now))

    def _tell(self, news: str) -> None:
        self._say(f"{TIME.datetime(self._now):%a %H:%M}  {news}")


async def must(client: Client, commands: Sequence[Command]) -> None:
    for answer in await client.send_many(commands):
        if answer.refusal:
            raise RefusedError(answer.refusal)
