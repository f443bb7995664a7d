"""DASSA's kinds of sheet."""

from typing import Any

from gatebook.adapters.client import Client
from gatebook.adapters.sheets.dassa import auction, delivery, orders, plans
from gatebook.adapters.sheets.kinds import Choices, Importable, SheetKind, by_period
from gatebook.adapters.sheets.plans import Plan
from gatebook.domain.dassa.bids import SubmitBids
from gatebook.domain.dassa.delivery.declarations import DeclareAvailability, NotifyOutput
from gatebook.domain.dassa.delivery.frequency_events import RecordFrequencyEvent
from gatebook.domain.dassa.delivery.grid import RecordConditions
from gatebook.domain.dassa.delivery.scalars import SetScalar
from gatebook.domain.dassa.requirements import SetRequirements
from gatebook.domain.shared.units import RegisterUnit


async def _units(client: Client, units: list[auction.SheetUnit], choices: Choices) -> Plan:
    return await plans.plan_units(client, units, choices.new_organisations)


async def _requirements(
    client: Client, rows: list[auction.SheetRequirement], choices: Choices
) -> Plan:
    return plans.plan_requirements(rows, choices.day or await plans.next_auction(client))


async def _bids(client: Client, bids: list[auction.SheetBid], choices: Choices) -> Plan:
    zones = {row["unit"]: row["zone"] for row in (await client.view("units")).rows}
    return plans.plan_bids(bids, choices.day or await plans.next_auction(client), zones)


KINDS: tuple[SheetKind[Any], ...] = (
    Importable(
        auction.UNITS, lambda s, c: auction.read_units(s, c.reading), RegisterUnit.roles, _units
    ),
    Importable(
        auction.REQUIREMENTS,
        lambda s, c: auction.read_requirements(s, c.reading),
        SetRequirements.roles,
        _requirements,
        what_if="clear dassa",
    ),
    Importable(
        auction.BIDS,
        lambda s, c: auction.read_bids(s, c.reading),
        SubmitBids.roles,
        _bids,
        what_if="clear dassa",
    ),
    by_period(delivery.NOTIFICATIONS, NotifyOutput, "notifications"),
    by_period(delivery.AVAILABILITY, DeclareAvailability, "availability"),
    by_period(delivery.RESPONSES, RecordFrequencyEvent, "responses"),
    by_period(delivery.SCALARS, SetScalar),
    by_period(delivery.CONDITIONS, RecordConditions, "conditions"),
    SheetKind(orders.ORDERS, lambda s, c: orders.read_orders(s, c.reading), what_if="match"),
)
