"""`import`: a sheet, to a running venue."""

from datetime import date
from pathlib import Path

from gatebook.adapters.cli.access import DEFAULT_ACCESS, Access
from gatebook.adapters.cli.options import Format, Output
from gatebook.adapters.cli.reading import DEFAULT_READING, Reading
from gatebook.adapters.problems import UnusableError


def import_sheet(
    kind: str,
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

    The kinds of sheet, by market:

    - Any: rates
    - DASSA: units, requirements, bids, notifications, availability, responses, scalars, conditions
    - Capacity: capacity-candidates, capacity-applications, capacity-offers, capacity-prices,
      capacity-meter-data
    - STAR: star-offers
    - Flexibility: flex-stations, flex-sites, flex-readings
    - Curtailment: curtailment-company, curtailment-assets, curtailment-asset-register,
      curtailment-merit-order, curtailment-look-aheads, curtailment-submissions,
      curtailment-execution, curtailment-readings

    Parameters
    ----------
    kind
        One of the kinds above.
    file
        CSV or xlsx.
    day
        The delivery day of rows that name none. For DASSA's bids and requirements, the default
        is that of the next auction.
    new_organisations
        Register each organisation that a sheet of units names for the first time.
    """
    from msgspec.structs import asdict, astuple

    from gatebook.adapters.cli.output import check_destination, write_result
    from gatebook.adapters.cli.progress import progress
    from gatebook.adapters.cli.running import run_async
    from gatebook.adapters.client import Client
    from gatebook.adapters.sheets.catalogue import IMPORTABLE
    from gatebook.adapters.sheets.flex.readings import ReadingsGap
    from gatebook.adapters.sheets.kinds import Choices, Taken
    from gatebook.adapters.tables import Cell, Table

    check_destination(format, output)

    if kind not in IMPORTABLE:
        raise UnusableError(f"There is no kind {kind[:80]!r}. There are: {', '.join(IMPORTABLE)}.")
    choices = Choices(reading, day, new_organisations, progress)

    async def send() -> Taken:
        async with Client.connect(access.load()) as client:
            return await IMPORTABLE[kind].send(client, file, choices)

    commands, seq, report = run_async(send())
    facts: dict[str, Cell] = {"imported": kind, "commands": commands, "seq": seq}
    tables = []
    if report:
        facts |= {name: value for name, value in asdict(report).items() if name != "gaps"}
        tables.append(Table("gaps", ReadingsGap.__struct_fields__, map(astuple, report.gaps)))
    write_result(format, output, tables, facts)
