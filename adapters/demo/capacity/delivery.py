"""From the awards to the statements for the first month of the capacity year."""

from datetime import date

from gatebook.adapters.demo.capacity import island
from gatebook.adapters.demo.capacity.island import BATTERY, GAS, PEAKER, SCARCE_DAY, STEAM, at
from gatebook.adapters.demo.stage import Stage, must
from gatebook.domain.book import Side
from gatebook.domain.calendar import days_from, month_of
from gatebook.domain.capacity.projects.commissioning import RecordCommissioning
from gatebook.domain.capacity.projects.plans import AcceptPlan
from gatebook.domain.capacity.projects.security import RecordSecurity, SecurityForm
from gatebook.domain.capacity.projects.termination import TerminateProject, TerminationCause
from gatebook.domain.capacity.rules import CapacityRules
from gatebook.domain.capacity.secondary import products, terms
from gatebook.domain.capacity.secondary.orders import SubmitSecondaryOrder
from gatebook.domain.capacity.settlement import data
from gatebook.domain.messages import Command, Role

WEEK = terms.ProductType("week", 7, 120_000_00)


async def build(stage: Stage) -> None:
    projects = {row["unit"]: row["project"] for row in await stage.rows("capacity_projects")}
    for plant in (BATTERY, PEAKER):
        project, amount_cents = projects[plant.unit], plant.derated_mw * 40_000_00
        await stage.clients[plant.owner].send(AcceptPlan(project))
        security = RecordSecurity(project, amount_cents, SecurityForm.CASH, f"{project} deposit")
        await stage.clients[Role.SETTLEMENT].send(security)
    stage.tell(f"{BATTERY.unit} and {PEAKER.unit} accept their plans, and post security.")

    await stage.advance(at("2027-09-01"))
    await stage.operator.send(RecordCommissioning(BATTERY.unit, 1000 * BATTERY.size_mw))
    stage.tell(f"{BATTERY.unit} is commissioned.")
    await _trade(stage)

    await stage.advance(at("2027-10-08"))
    cause = TerminationCause.ADMINISTRATIVE
    await stage.operator.send(TerminateProject(projects[PEAKER.unit], cause, "It is insolvent."))
    stage.tell(f"{PEAKER.unit} was never built, and is terminated at 40,000 a MW.")


async def _trade(stage: Stage) -> None:
    opens_at, gate_at = at("2027-10-04"), at("2027-10-05")
    await stage.operator.send(products.ProposeProduct(WEEK))
    await stage.clients[Role.REGULATOR].send(products.DecideProduct(WEEK.name, True))
    factors_ppm = (900_000, island.POUNDS_PER_EURO_PPM)
    answer = await stage.operator.send(
        products.ScheduleSecondaryAuction(
            WEEK.name, island.OUTAGE_STARTS, opens_at, gate_at, *factors_ppm
        )
    )
    (auction,) = (
        each.auction
        for each in answer.events
        if isinstance(each, products.SecondaryAuctionScheduled)
    )
    await stage.advance(opens_at)
    for plant, side, step, reason in (
        (GAS, Side.BUY, terms.SecondaryStep(70_000_00, 100_000), terms.LegitimateReason.OUTAGE),
        (STEAM, Side.SELL, terms.SecondaryStep(44_000_00, 150_000), None),
    ):
        order = terms.SecondaryOrder(side, (step,), reason)
        await stage.clients[plant.owner].send(SubmitSecondaryOrder(auction, plant.unit, order))
    await stage.advance(gate_at)
    stage.tell(f"{GAS.unit} has an outage next week, and sheds 100 MW to {STEAM.unit}.")


async def deliver(stage: Stage) -> None:
    settlement = stage.clients[Role.SETTLEMENT]
    await stage.advance(at(SCARCE_DAY, 23))
    outputs = [
        data.RecordMeterData(
            plant.unit,
            SCARCE_DAY,
            tuple(data.MeteredVolume(n, 1000 * plant.scarce_mw) for n in island.SCARCE_PRICES),
        )
        for plant in island.PLANTS
        if plant is not PEAKER
    ]
    await must(settlement, outputs)
    stage.tell(f"On a still evening the price reaches 3,000 a MWh, and {GAS.unit} falls short.")

    await stage.advance(at("2027-11-01"))
    await must(settlement, [c for day in days_from(*month_of(SCARCE_DAY)) for c in _data_of(day)])
    stage.tell("October's prices and meter data are in.")
    await stage.advance(at("2027-11-06"))
    stage.tell("A worker has settled October, and the statements are issued.")


def _data_of(day: date) -> list[Command]:
    periods = CapacityRules().trading_day(day).periods
    prices = tuple(data.ReferencePrice(n, island.price_cents(day, n)) for n in periods)
    commands: list[Command] = [data.RecordReferencePrices(day, prices)]
    for unit, (_, peak_mw) in island.SUPPLIERS.items():
        demand = (
            data.MeteredVolume(n, 10 * peak_mw * island.load_percent(day, n)) for n in periods
        )
        commands.append(data.RecordMeterData(unit, day, tuple(demand)))
    return commands
