"""The sheets of execution reports and of sellers' readings."""

from datetime import date

from gatebook.adapters.files.columns import (
    DATE,
    ENERGY,
    INSTANT,
    NAME,
    POWER,
    Column,
    Layout,
    choice,
)
from gatebook.adapters.files.sheets import Row, whole_sheet
from gatebook.adapters.files.sources import ReadingOptions, Source
from gatebook.adapters.sheets.plans import SheetCommand
from gatebook.domain.curtailment.delivery.execution import ReportExecution
from gatebook.domain.curtailment.delivery.fulfilment import DispatchInstruction
from gatebook.domain.curtailment.delivery.readings import PlantReading, SubmitCurtailmentReadings
from gatebook.domain.curtailment.resources import Relief

EXECUTION = Layout(
    "curtailment-execution",
    (
        Column("day", DATE, optional=True),
        Column("instruction", NAME),
        Column("resource", NAME),
        Column("contract", NAME),
        Column("direction", choice(Relief)),
        Column("mw", POWER),
        Column("starts_at", INSTANT),
        Column("ends_at", INSTANT, blank=True),
    ),
)
READINGS = Layout(
    "curtailment-readings",
    (
        Column("resource", NAME),
        Column("starts_at", INSTANT),
        Column("export_mw", POWER, optional=True),
        Column("export_kwh", ENERGY, optional=True),
    ),
)


def read_execution(source: Source, options: ReadingOptions, day: date | None) -> list[SheetCommand]:
    """`day` is that of rows that name none."""
    with whole_sheet(source, EXECUTION, options) as sheet:
        sheet.distinct("day", "instruction", among=sheet.dated(day))
    return [
        SheetCommand(ReportExecution(row["day"], (_instruction(row),)), sheet.file, row.number)
        for row in sheet.rows
    ]


def _instruction(row: Row) -> DispatchInstruction:
    return DispatchInstruction(*(row[each.name] for each in EXECUTION.columns[1:]))


def read_readings(source: Source, options: ReadingOptions) -> list[SheetCommand]:
    with whole_sheet(source, READINGS, options) as sheet:
        for row in sheet.rows:
            if (row["export_mw"] is None) == (row["export_kwh"] is None):
                cause = "Give either export_mw or export_kwh. Leave out a row that has no reading."
                sheet.refuse(row.number, None, cause)
        sheet.distinct("resource", "starts_at")
    return [
        SheetCommand(
            SubmitCurtailmentReadings(
                row["resource"],
                (PlantReading(row["starts_at"], row["export_mw"], row["export_kwh"]),),
            ),
            sheet.file,
            row.number,
        )
        for row in sheet.rows
    ]
