"""`import`: a sheet, to a running venue."""

from datetime import date
from pathlib import Path
from typing import Literal

from gatebook.adapters import imports
from gatebook.adapters.cli.access import DEFAULT_ACCESS, Access
from gatebook.adapters.cli.options import Format, Output
from gatebook.adapters.cli.output import check_destination, write_result
from gatebook.adapters.cli.reading import DEFAULT_READING, Reading
from gatebook.adapters.cli.running import run_async
from gatebook.adapters.client import Answer, Client
from gatebook.adapters.files.dassa_sheets import read_bids, read_requirements, read_units


def import_sheet(
    kind: Literal["units", "requirements", "bids"],
    file: Path,
    /,
    *,
    day: date | None = None,
    new_organisations: bool = False,
    access: Access = DEFAULT_ACCESS,
    format: Format = "table",  # noqa: A002
    output: Output = None,
    reading: Reading = DEFAULT_READING,
) -> None:
    """Send a sheet to a running venue. If any row is bad, all are listed and none is sent.

    Parameters
    ----------
    kind
        An operator imports units and requirements, and a participant its bids.
    file
        CSV or xlsx.
    day
        The delivery day of rows that name none. By default, that of the next auction.
    new_organisations
        Register each organisation that a sheet of units names for the first time.
    """
    check_destination(format, output)

    async def plan(client: Client) -> imports.Plan:
        await client.status()
        if kind == "units":
            return await imports.plan_units(client, read_units(file, reading), new_organisations)
        delivery = day or await imports.next_auction(client)
        if kind == "requirements":
            return imports.plan_requirements(read_requirements(file, reading), delivery)
        zones = {row["unit"]: row["zone"] for row in (await client.view("units")).rows}
        return imports.plan_bids(read_bids(file, reading), delivery, zones)

    async def send() -> list[Answer]:
        async with Client.connect(access.load()) as client:
            return await imports.send_whole(client, await plan(client))

    answers = run_async(send())
    last_seq = answers[-1].seq if answers else None
    write_result(format, output, [], {"imported": kind, "commands": len(answers), "seq": last_seq})
