"""Two sellers are called and measured. One report is agreed, and the other disputed."""

from datetime import date

from gatebook.adapters.demo.curtailment.cast import BATTERY, DAY, GAS, HOST, WIND, Plant, at
from gatebook.adapters.demo.stage import Stage, must
from gatebook.domain.calendar import ONE_DAY
from gatebook.domain.curtailment.delivery import completion
from gatebook.domain.curtailment.delivery.execution import CloseExecutionReport, ReportExecution
from gatebook.domain.curtailment.delivery.fulfilment import DispatchInstruction
from gatebook.domain.curtailment.delivery.readings import PlantReading, SubmitCurtailmentReadings
from gatebook.domain.curtailment.resources import Relief
from gatebook.domain.quantities import MINUTE, MONEY
from gatebook.domain.shared.payments import RecordPayment

_CALLS = ((GAS, 3, "10:00", "11:00"), (BATTERY, 5, "10:30", "11:30"))
_BATTERY_KW = (5000, 4000, 3000, 2000, 1000, *[-200] * 55)
"""It takes five minutes to come down from its baseline, and then goes too far."""


async def dispatch(stage: Stage) -> None:
    for number, (plant, mw, start, end) in enumerate(_CALLS, 1):
        await stage.advance(at(start))
        what = plant.id, f"c-{plant.owner}", Relief.LESS_EXPORT, 1000 * mw
        sent = DispatchInstruction(f"I{number}", *what, at(start), at(end))
        await stage.clients[HOST].send(ReportExecution(DAY, (sent,)))
        stage.tell(f"{HOST} turns {plant.id} down by {mw} MW until {end}.")


async def measure(stage: Stage) -> None:
    await stage.advance(at("09:00", DAY + ONE_DAY))
    await stage.clients[HOST].send(CloseExecutionReport(DAY))
    minutes = [PlantReading(at("10:30") + n * MINUTE, kw) for n, kw in enumerate(_BATTERY_KW)]
    half_hours = [
        PlantReading(at("10:00"), export_wh=3_000_000),
        PlantReading(at("10:30"), export_wh=3_750_000),
    ]
    for plant, readings in ((BATTERY, minutes), (GAS, half_hours)):
        await stage.clients[plant.owner].send(SubmitCurtailmentReadings(plant.id, tuple(readings)))
    await stage.advance(stage.now + MINUTE)
    stage.tell(f"{BATTERY.id} sends readings by the minute, and {GAS.id} by the half hour.")


async def review(stage: Stage) -> None:
    agreed, disputed = await _report(stage, BATTERY), await _report(stage, GAS)
    for plant in (WIND, BATTERY):
        await stage.clients[plant.owner].send(completion.AcceptSettlementReport(agreed))
    grounds = "The main meter read high from 10:30."
    await stage.clients[GAS.owner].send(completion.DisputeSettlementReport(disputed, grounds))
    stage.tell(f"Both sides accept {agreed}. {GAS.owner} disputes {disputed}: {grounds}")
    await stage.advance(at("11:00", date(2027, 1, 15)))
    finding, found = "The check meter shows 1,500 kWh.", (at("10:30"), 1_500_000)
    await stage.operator.send(
        completion.ResolveSettlementReport(disputed, finding, (completion.VolumeFinding(*found),))
    )
    stage.tell(f"The operator amends {disputed}: {finding}")


async def _report(stage: Stage, seller: Plant) -> str:
    (row,) = await stage.rows("curtailment_reports", organisation=seller.owner)
    stage.tell(
        f"{row['trade']}: {seller.id} delivered {row['delivered_kwh']} "
        f"of {row['instructed_kwh']} kWh."
    )
    return str(row["trade"])


async def bill(stage: Stage) -> None:
    await stage.advance(at("09:00", date(2027, 2, 22)))
    payments = [
        RecordPayment(row["statement"], MONEY.parse(row["total"]), "Bank transfer")
        for row in await stage.rows("statements")
    ]
    await must(stage.operator, payments)
    paid_cents = -sum(min(0, each.amount_cents) for each in payments)
    received_cents = sum(max(0, each.amount_cents) for each in payments)
    stage.tell(
        f"January is invoiced. Buyers pay £{MONEY.text(paid_cents)}, "
        f"and sellers receive £{MONEY.text(received_cents)}."
    )
