"""The curtailment market's kinds of sheet."""

from typing import Any

from gatebook.adapters.sheets.curtailment import delivery, orders, plans, questionnaires, trading
from gatebook.adapters.sheets.kinds import Importable, SheetKind, by_row
from gatebook.domain.curtailment.delivery.execution import ReportExecution
from gatebook.domain.curtailment.delivery.readings import SubmitCurtailmentReadings
from gatebook.domain.curtailment.trading.orders import SubmitCurtailmentBid
from gatebook.domain.curtailment.trading.posting import PostLists


def _answers(sheet: questionnaires.QuestionSheet) -> Importable[Any]:
    return by_row(sheet.layout, lambda s, c: sheet.read(s, c.reading), sheet.command)


KINDS: tuple[SheetKind[Any], ...] = (
    _answers(questionnaires.COMPANY),
    _answers(questionnaires.ASSETS),
    _answers(questionnaires.ASSET_REGISTER),
    by_row(
        delivery.EXECUTION,
        lambda s, c: delivery.read_execution(s, c.reading, c.day),
        ReportExecution,
        "instructions",
    ),
    by_row(
        delivery.READINGS,
        lambda s, c: delivery.read_readings(s, c.reading),
        SubmitCurtailmentReadings,
        "readings",
    ),
    Importable(
        trading.MERIT_ORDER,
        lambda s, c: trading.read_merit_order(s, c.reading, c.day),
        PostLists.roles,
        lambda client, days, choices: plans.plan_merit_order(client, days),
    ),
    Importable(
        trading.LOOK_AHEADS,
        lambda s, c: trading.read_look_aheads(s, c.reading, c.day),
        PostLists.roles,
        lambda client, days, choices: plans.plan_look_aheads(client, days),
    ),
    by_row(
        trading.SUBMISSIONS,
        lambda s, c: trading.read_submissions(s, c.reading),
        SubmitCurtailmentBid,
    ),
    SheetKind(
        orders.ORDERS._replace(name="curtailment-orders"),
        lambda s, c: orders.read_orders(s, c.reading),
        what_if="clear curtailment",
    ),
)
