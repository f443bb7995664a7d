"""What a kind of sheet is: how it is read, and how a venue takes it if one does."""

from collections.abc import Awaitable, Callable
from contextlib import nullcontext
from dataclasses import dataclass, field
from datetime import date
from typing import Any, Generic, NamedTuple, TypeVar

from gatebook.adapters.client import Client
from gatebook.adapters.files.columns import Layout
from gatebook.adapters.files.sources import DEFAULT_READING, ReadingOptions, Source
from gatebook.adapters.problems import UnusableError
from gatebook.adapters.sheets.flex.readings import Progress, ReadingsReport
from gatebook.adapters.sheets.periods import PeriodSheet
from gatebook.adapters.sheets.plans import Plan, SheetCommand, plan_rows, send_whole
from gatebook.domain.messages import Command, Role

Read = TypeVar("Read")


@dataclass(frozen=True)
class Choices:
    reading: ReadingOptions = DEFAULT_READING
    day: date | None = None
    """The delivery day of rows that name none."""
    new_organisations: bool = False
    progress: Progress = lambda what, total: nullcontext(lambda done: None)


class Taken(NamedTuple):
    commands: int
    seq: int | None
    """The entry of the last."""
    report: ReadingsReport | None = None


@dataclass(frozen=True)
class SheetKind(Generic[Read]):
    layout: Layout
    read: Callable[[Source, Choices], Read]
    market: str = field(default="", kw_only=True)
    what_if: str = field(default="", kw_only=True)
    """The command that reads it with no venue, if there is one."""
    blank: Layout | None = field(default=None, kw_only=True)
    """The columns of its template, where a sheet should not have all of the layout's."""

    @property
    def name(self) -> str:
        return self.layout.name


@dataclass(frozen=True)
class Importable(SheetKind[Read]):
    roles: tuple[Role, ...]
    plan: Callable[[Client, Read, Choices], Awaitable[Plan | Taken]]
    """Meter readings are not commands, so they are sent at this step."""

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
        return Taken(len(plan.commands), await send_whole(client, plan))


def by_row(
    layout: Layout,
    read: Callable[[Source, Choices], list[SheetCommand]],
    command: type[Command],
    gather: str = "",
) -> Importable[Any]:
    """`gather` is the field in which the command takes many rows, if it has one."""

    async def plan(client: Client, rows: list[SheetCommand], choices: Choices) -> Plan:
        return plan_rows(rows, gather)

    return Importable(layout, read, command.roles, plan)


def by_period(sheet: PeriodSheet, command: type[Command], gather: str = "") -> Importable[Any]:
    return by_row(sheet.layout, lambda s, c: sheet.read(s, c.reading, c.day), command, gather)
