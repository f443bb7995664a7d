"""`import`: a sheet, to a running venue."""

from datetime import date
from pathlib import Path
from typing import Annotated

from cyclopts import Parameter

from gatebook.adapters.cli.access import DEFAULT_ACCESS, Access
from gatebook.adapters.cli.options import Format, Output
from gatebook.adapters.cli.output import check_destination, write_result
from gatebook.adapters.cli.reading import DEFAULT_READING, Reading
from gatebook.adapters.cli.running import run_async
from gatebook.adapters.client import Answer, Client
from gatebook.adapters.importable import IMPORTABLE, Choices
from gatebook.adapters.problems import UnusableError


def import_sheet(
    kind: Annotated[str, Parameter(help=f"One of: {', '.join(IMPORTABLE)}.")],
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
    file
        CSV or xlsx.
    day
        The delivery day of rows that name none. For bids and requirements, the default is
        that of the next auction.
    new_organisations
        Register each organisation that a sheet of units names for the first time.
    """
    check_destination(format, output)

    if kind not in IMPORTABLE:
        raise UnusableError(f"There is no kind {kind[:80]!r}. There are: {', '.join(IMPORTABLE)}.")
    choices = Choices(reading, day, new_organisations)

    async def send() -> list[Answer]:
        async with Client.connect(access.load()) as client:
            return await IMPORTABLE[kind].send(client, file, choices)

    answers = run_async(send())
    last_seq = answers[-1].seq if answers else None
    write_result(format, output, [], {"imported": kind, "commands": len(answers), "seq": last_seq})
