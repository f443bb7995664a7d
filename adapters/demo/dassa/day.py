"""The day itself."""

from datetime import date

from msgspec import structs

from gatebook.adapters.client import instant, kw
from gatebook.adapters.demo.dassa.cast import PARTICIPANTS, Cast, planned_output_kw
from gatebook.adapters.demo.dassa.traders import Trader
from gatebook.adapters.demo.stage import Row, Stage, must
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
from gatebook.domain.dassa.opening import SetRules
from gatebook.domain.dassa.requirements import SetRequirements
from gatebook.domain.dassa.rules import RuleChanges
from gatebook.domain.dassa.settlement.runs import SettleMonth
from gatebook.domain.dassa.transfers import Traded
from gatebook.domain.messages import Command, Role
from gatebook.domain.quantities import HOUR, MINUTE
from gatebook.domain.shared.exchange_rates import SetExchangeRate
from gatebook.domain.shared.units import DefineZone

DELIVERY = date(2026, 11, 30)

ROUNDS = 4
PRODUCTS_TRADED = 8
PERIODS_QUOTED = 2
POUNDS_PER_EURO_PPM = 860_000


class Day:
    def __init__(self, stage: Stage, cast: Cast) -> None:
        self._stage = stage
        self._cast = cast
        self.operator = stage.operator
        self.traders: list[Trader] = []

    async def register(self) -> None:
        stage, cast = self._stage, self._cast
        zones = {unit.zone for unit in cast.units} | {row.zone for row in cast.requirements}
        await self.operator.send(SetRules(RuleChanges(*structs.astuple(cast.rules))))
        await must(self.operator, [DefineZone(each) for each in sorted(zones - {"", *rules.ZONES})])
        await stage.add_participants(*PARTICIPANTS)
        await stage.add_staff(Role.SETTLEMENT, Role.AUDITOR)
        await must(self.operator, [*cast.units, *cast.qualifications])
        self.traders = [Trader(name, stage.clients[name], cast) for name in PARTICIPANTS]
        stage.tell(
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
        count = sum(map(len, self._cast.bids.values()))
        self._stage.tell(f"{count:,} sealed bids are in for {day}.")

        auction = (await self.operator.view("auctions", day=day)).rows[0]
        await self._stage.advance(instant(auction["gate_at"]))
        self._stage.tell(
            f"The gate closes, and a worker clears {len(slots):,} services and periods."
        )
        await self._stage.advance(instant(auction["publication_at"]))
        self._stage.tell("The results are published, and the books open.")
        return auction

    async def trade(self) -> Row | None:
        """Returns a trade in the product that traded most, if any did."""
        rows = (await self.operator.view("results", day=DELIVERY, zone="")).rows
        priced = [row for row in rows if row["price"] is not None]
        chosen = priced[:: max(1, len(priced) // PRODUCTS_TRADED)][:PRODUCTS_TRADED]
        for _ in range(ROUNDS):
            await self._stage.advance(self._stage.now + 45 * MINUTE)
            answers = [a for t in self.traders for a in await t.trade(chosen, self._stage.now)]
            trades = sum(isinstance(event, Traded) for a in answers for event in a.events)
            self._stage.tell(
                f"{len(answers)} orders, amendments and cancellations make {trades} trades."
            )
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
        await self._stage.advance(self._stage.now + 5 * MINUTE)
        for trader in others:
            await trader.quote(chosen)
        self._stage.tell(f"Orders are waiting in {len(chosen)} books for {day}.")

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
        self._stage.tell("The units notify their output and declare their availability.")

    async def settle(self) -> None:
        settlement = self._stage.clients[Role.SETTLEMENT]
        await settlement.send(SetExchangeRate(DELIVERY, POUNDS_PER_EURO_PPM))
        await settlement.send(SettleMonth(DELIVERY))
        await self._stage.advance(self._stage.now + MINUTE)
        self._stage.tell("The month is over. A worker settles it, and the statements are issued.")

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
        self._stage.tell(f"{lapsing['unit']} lapses {volume_kw / 1000:g} MW of {service}.")
        starts_at = instant(called["starts_at"])
        await self._stage.advance(starts_at + 5 * MINUTE)
        await self.operator.send(
            Dispatch(called["unit"], self._stage.now, starts_at + HOUR // 2, kw(called["mw"]))
        )
        self._stage.tell(f"The operator dispatches {called['unit']}.")
