"""A day's two lists are posted together, so a sheet of one is sent with the other as it stands."""

from collections import defaultdict
from datetime import date, datetime
from typing import Any

from gatebook.adapters.client import Client
from gatebook.adapters.problems import UnusableError
from gatebook.adapters.sheets.curtailment.trading import SheetList
from gatebook.adapters.sheets.plans import Plan, Planned
from gatebook.domain.curtailment.resources import Relief
from gatebook.domain.curtailment.trading.lists import (
    ConstraintWindow,
    ContractKind,
    LookAhead,
    MeritContract,
)
from gatebook.domain.curtailment.trading.posting import PostLists
from gatebook.domain.curtailment.trading.verification import UpdateLookAheads
from gatebook.domain.messages import Command
from gatebook.domain.quantities import MW, TIME


class _Posted:
    """A day as of the venue's last entry, for which the views are made to wait."""

    def __init__(self, client: Client, seq: int, day: date) -> None:
        self._client, self._seq, self._day = client, seq, day

    async def rows(self, view: str) -> tuple[dict[str, Any], ...]:
        return (await self._client.view(view, seq=self._seq, day=self._day)).rows

    async def contracts(self) -> tuple[MeritContract, ...]:
        return tuple(
            MeritContract(r["contract"], r["resource"], ContractKind(r["kind"]), MW.parse(r["mw"]))
            for r in await self.rows("curtailment_master_list")
        )

    async def look_aheads(self) -> tuple[LookAhead, ...]:
        windows: defaultdict[tuple[str, Relief], list[ConstraintWindow]] = defaultdict(list)
        for row in await self.rows("curtailment_look_aheads"):
            start, end = (
                TIME.parse(datetime.fromisoformat(row[name])) for name in ("starts_at", "ends_at")
            )
            window = ConstraintWindow(start, end, MW.parse(row["mw"]))
            windows[row["constraint"], Relief(row["relief"])].append(window)
        resources: defaultdict[str, list[str]] = defaultdict(list)
        for row in await self.rows("curtailment_look_ahead_resources"):
            resources[row["constraint"]].append(row["resource"])
        return tuple(
            LookAhead(name, relief, tuple(own), tuple(resources[name]))
            for (name, relief), own in windows.items()
        )


async def plan_merit_order(client: Client, sheets: list[SheetList[MeritContract]]) -> Plan:
    seq, commands = (await client.status()).seq, []
    for day, contracts, file, row in sheets:
        look_aheads = await _Posted(client, seq, day).look_aheads()
        commands.append(Planned(PostLists(day, contracts, look_aheads), file, row))
    return Plan(commands)


async def plan_look_aheads(client: Client, sheets: list[SheetList[LookAhead]]) -> Plan:
    """Until the deadline they replace those posted. After it they verify the day's trades."""
    seq, commands = (await client.status()).seq, []
    for day, look_aheads, file, row in sheets:
        posted = _Posted(client, seq, day)
        days = await posted.rows("curtailment_days")
        if not days:
            raise UnusableError(f"{day} has no merit order list. Import that first.")
        command: Command = UpdateLookAheads(day, look_aheads)
        if days[0]["stage"] == "open":
            command = PostLists(day, await posted.contracts(), look_aheads)
        commands.append(Planned(command, file, row))
    return Plan(commands)
