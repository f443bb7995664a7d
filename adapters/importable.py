"""The one table of the kinds of sheet that a running venue takes."""

from collections.abc import Awaitable, Callable
from contextlib import nullcontext
from dataclasses import dataclass
from datetime import date
from typing import Any, Generic, NamedTuple, TypeVar

from gatebook.adapters import (
    capacity_offer_import,
    curtailment_list_import,
    imports,
    readings_import,
    star_offer_import,
)
from gatebook.adapters.client import Client
from gatebook.adapters.files import (
    capacity_data_sheets,
    capacity_qualification_sheets,
    curtailment_delivery_sheets,
    curtailment_questionnaires,
    curtailment_trading_sheets,
    dassa_sheets,
    delivery_sheets,
    flex_sheets,
)
from gatebook.adapters.files.capacity_auction_sheets import read_offers
from gatebook.adapters.files.columns import Layout
from gatebook.adapters.files.dassa_sheets import SheetBid, SheetRequirement, SheetUnit
from gatebook.adapters.files.delivery_sheets import DeliverySheet, SheetCommand
from gatebook.adapters.files.sources import DEFAULT_READING, ReadingOptions, Source
from gatebook.adapters.imports import Plan
from gatebook.adapters.problems import UnusableError
from gatebook.domain.capacity.auction.offers import SubmitCapacityOffer
from gatebook.domain.capacity.qualification.applications import ApplyToQualify
from gatebook.domain.capacity.qualification.candidates import RegisterCandidate
from gatebook.domain.capacity.settlement.data import RecordMeterData, RecordReferencePrices
from gatebook.domain.curtailment.delivery.execution import ReportExecution
from gatebook.domain.curtailment.delivery.readings import SubmitCurtailmentReadings
from gatebook.domain.curtailment.trading.orders import SubmitCurtailmentBid
from gatebook.domain.curtailment.trading.posting import PostLists
from gatebook.domain.dassa.bids import SubmitBids
from gatebook.domain.dassa.delivery.declarations import DeclareAvailability, NotifyOutput
from gatebook.domain.dassa.delivery.frequency_events import RecordFrequencyEvent
from gatebook.domain.dassa.delivery.grid import RecordConditions
from gatebook.domain.dassa.delivery.scalars import SetScalar
from gatebook.domain.dassa.requirements import SetRequirements
from gatebook.domain.flex.custody import GIVERS
from gatebook.domain.flex.sites import RegisterSites, RegisterStations
from gatebook.domain.messages import Command, Role
from gatebook.domain.shared.exchange_rates import SetExchangeRate
from gatebook.domain.shared.units import RegisterUnit
from gatebook.domain.star.submissions import SaveOffers
from gatebook.domain.venue import MARKETS

Read = TypeVar("Read")


@dataclass(frozen=True)
class Choices:
    reading: ReadingOptions = DEFAULT_READING
    day: date | None = None
    """The delivery day of rows that name none."""
    new_organisations: bool = False
    progress: readings_import.Progress = lambda what, total: nullcontext(lambda done: None)


class Taken(NamedTuple):
    entries: list[int]
    """That of each command."""
    report: readings_import.ReadingsReport | None = None


@dataclass(frozen=True)
class Importable(Generic[Read]):
    layout: Layout
    roles: tuple[Role, ...]
    read: Callable[[Source, Choices], Read]
    plan: Callable[[Client, Read, Choices], Awaitable[Plan | Taken]]
    """Meter readings are not commands, so they are sent at this step."""

    @property
    def name(self) -> str:
        return self.layout.name

    @property
    def market(self) -> str:
        """The one that it is for, if any. DASSA's kinds alone do not start with its name."""
        if self.layout is delivery_sheets.RATES.layout:
            return ""
        prefix = self.name.partition("-")[0]
        return prefix if prefix in MARKETS else "dassa"

    async def send(self, client: Client, source: Source, choices: Choices) -> Taken:
        """Sends the whole sheet, or raises `SheetError` with every bad row and sends nothing."""
        status = await client.status()
        role = status.role
        if self.market and self.market not in status.markets:
            raise UnusableError(f"{self.name} is for {self.market}, which is not open here.")
        if role not in self.roles:
            allowed = ", ".join(self.roles)
            raise UnusableError(
                f"The role {role} may not import {self.name}. These may: {allowed}."
            )
        return await self.take(client, self.read(source, choices), choices)

    async def take(self, client: Client, rows: Read, choices: Choices) -> Taken:
        plan = await self.plan(client, rows, choices)
        if isinstance(plan, Taken):
            return plan
        return Taken([each.seq or 0 for each in await imports.send_whole(client, plan)])


async def _readings(client: Client, packed: readings_import.Packed, choices: Choices) -> Taken:
    return Taken(*await readings_import.send(client, packed, choices.progress))


async def _units(client: Client, units: list[SheetUnit], choices: Choices) -> Plan:
    return await imports.plan_units(client, units, choices.new_organisations)


async def _requirements(client: Client, rows: list[SheetRequirement], choices: Choices) -> Plan:
    return imports.plan_requirements(rows, choices.day or await imports.next_auction(client))


async def _bids(client: Client, bids: list[SheetBid], choices: Choices) -> Plan:
    zones = {row["unit"]: row["zone"] for row in (await client.view("units")).rows}
    return imports.plan_bids(bids, choices.day or await imports.next_auction(client), zones)


def _delivery(sheet: DeliverySheet, command: type[Command], field: str = "") -> Importable[Any]:
    """`field` is the one in which the command takes many rows, if it has one."""
    return Importable(
        sheet.layout, command.roles, lambda s, c: sheet.read(s, c.reading, c.day), _gathered(field)
    )


def _answers(sheet: curtailment_questionnaires.QuestionSheet) -> Importable[Any]:
    return Importable(
        sheet.layout, sheet.command.roles, lambda s, c: sheet.read(s, c.reading), _one_by_one
    )


async def _one_by_one(client: Client, rows: list[SheetCommand], choices: Choices) -> Plan:
    return imports.plan_rows(rows, "")


def _gathered(field: str) -> Callable[[Client, list[SheetCommand], Choices], Awaitable[Plan]]:
    async def plan(client: Client, rows: list[SheetCommand], choices: Choices) -> Plan:
        return imports.plan_rows(rows, field)

    return plan


_KINDS: tuple[Importable[Any], ...] = (
    Importable(
        dassa_sheets.UNITS,
        RegisterUnit.roles,
        lambda source, choices: dassa_sheets.read_units(source, choices.reading),
        _units,
    ),
    Importable(
        dassa_sheets.REQUIREMENTS,
        SetRequirements.roles,
        lambda source, choices: dassa_sheets.read_requirements(source, choices.reading),
        _requirements,
    ),
    Importable(
        dassa_sheets.BIDS,
        SubmitBids.roles,
        lambda source, choices: dassa_sheets.read_bids(source, choices.reading),
        _bids,
    ),
    _delivery(delivery_sheets.NOTIFICATIONS, NotifyOutput, "notifications"),
    _delivery(delivery_sheets.AVAILABILITY, DeclareAvailability, "availability"),
    _delivery(delivery_sheets.RESPONSES, RecordFrequencyEvent, "responses"),
    _delivery(delivery_sheets.SCALARS, SetScalar),
    _delivery(delivery_sheets.CONDITIONS, RecordConditions, "conditions"),
    _delivery(delivery_sheets.RATES, SetExchangeRate),
    _delivery(capacity_data_sheets.PRICES, RecordReferencePrices, "prices"),
    _delivery(capacity_data_sheets.METER_DATA, RecordMeterData, "volumes"),
    Importable(
        capacity_qualification_sheets.CANDIDATES,
        RegisterCandidate.roles,
        lambda s, c: capacity_qualification_sheets.read_candidates(s, c.reading),
        _one_by_one,
    ),
    Importable(
        capacity_qualification_sheets.APPLICATIONS,
        ApplyToQualify.roles,
        lambda s, c: capacity_qualification_sheets.read_applications(s, c.reading),
        _one_by_one,
    ),
    Importable(
        capacity_offer_import.OFFERS,
        SubmitCapacityOffer.roles,
        lambda source, choices: read_offers(source, choices.reading),
        lambda client, offers, choices: capacity_offer_import.plan_offers(client, offers),
    ),
    Importable(
        star_offer_import.OFFERS,
        SaveOffers.roles,
        lambda source, choices: star_offer_import.read_sheet(source, choices.reading),
        lambda client, sheet, choices: star_offer_import.plan_offers(client, sheet),
    ),
    Importable(
        flex_sheets.STATIONS,
        RegisterStations.roles,
        lambda source, choices: flex_sheets.read_stations(source, choices.reading),
        _gathered("stations"),
    ),
    Importable(
        flex_sheets.SITES,
        RegisterSites.roles,
        lambda source, choices: flex_sheets.read_sites(source, choices.reading),
        _gathered("sites"),
    ),
    Importable(
        readings_import.LAYOUT,
        GIVERS,
        lambda source, choices: readings_import.pack(source, choices.reading, choices.progress),
        _readings,
    ),
    _answers(curtailment_questionnaires.COMPANY),
    _answers(curtailment_questionnaires.ASSETS),
    _answers(curtailment_questionnaires.ASSET_REGISTER),
    Importable(
        curtailment_delivery_sheets.EXECUTION,
        ReportExecution.roles,
        lambda s, c: curtailment_delivery_sheets.read_execution(s, c.reading, c.day),
        _gathered("instructions"),
    ),
    Importable(
        curtailment_delivery_sheets.READINGS,
        SubmitCurtailmentReadings.roles,
        lambda s, c: curtailment_delivery_sheets.read_readings(s, c.reading),
        _gathered("readings"),
    ),
    Importable(
        curtailment_trading_sheets.MERIT_ORDER,
        PostLists.roles,
        lambda s, c: curtailment_trading_sheets.read_merit_order(s, c.reading, c.day),
        lambda client, days, choices: curtailment_list_import.plan_merit_order(client, days),
    ),
    Importable(
        curtailment_trading_sheets.LOOK_AHEADS,
        PostLists.roles,
        lambda s, c: curtailment_trading_sheets.read_look_aheads(s, c.reading, c.day),
        lambda client, days, choices: curtailment_list_import.plan_look_aheads(client, days),
    ),
    Importable(
        curtailment_trading_sheets.SUBMISSIONS,
        SubmitCurtailmentBid.roles,
        lambda s, c: curtailment_trading_sheets.read_submissions(s, c.reading),
        _one_by_one,
    ),
)
IMPORTABLE = {kind.name: kind for kind in _KINDS}
