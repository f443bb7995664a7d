"""The sheets of candidate units and of applications to qualify. A unit can take several rows."""

from typing import Any

from gatebook.adapters.files.columns import (
    DATE,
    FACTOR,
    ID,
    NAME,
    POWER,
    YES_NO,
    Column,
    Layout,
    choice,
)
from gatebook.adapters.files.sheets import Row, Sheet, grouped, whole_sheet
from gatebook.adapters.files.sources import ReadingOptions, Source
from gatebook.adapters.sheets.plans import SheetCommand
from gatebook.domain.capacity.qualification.applications import ApplyToQualify
from gatebook.domain.capacity.qualification.candidates import RegisterCandidate
from gatebook.domain.capacity.qualification.particulars import (
    Candidate,
    CandidateKind,
    Generator,
    Milestone,
    MilestoneDate,
    Nomination,
    UnitApplication,
)
from gatebook.domain.quantities import ONE

_GENERATOR = Column("generator", NAME, optional=True, default="")

CANDIDATES = Layout(
    "capacity-candidates",
    (
        Column("unit", NAME),
        Column("organisation", ID),
        Column("zone", NAME),
        Column("kind", choice(CandidateKind)),
        Column("technology_class", NAME),
        Column("capacity_mw", POWER),
        Column("proposed", YES_NO, optional=True),
        Column("area", NAME, optional=True),
        Column("clean", YES_NO, optional=True),
        Column("firm_access_mw", POWER, optional=True),
        Column("export_mw", POWER, optional=True),
        Column("import_mw", POWER, optional=True),
        Column("connection", NAME, optional=True),
        Column("loss_factor", FACTOR, optional=True),
        _GENERATOR,
        Column("variable", YES_NO, optional=True, default=False),
    ),
)
APPLICATIONS = Layout(
    "capacity-applications",
    (
        Column("auction", NAME),
        Column("unit", NAME),
        Column("candidate", NAME, optional=True),
        _GENERATOR,
        Column("existing_mw", POWER),
        Column("new_mw", POWER, optional=True, default=0),
        Column("derated_existing_mw", POWER, optional=True),
        Column("derated_new_mw", POWER, optional=True),
        Column("demand_reduction_mw", POWER, optional=True, default=0),
        *(Column(each.value, DATE, optional=True) for each in Milestone),
    ),
)


def read_candidates(source: Source, options: ReadingOptions) -> list[SheetCommand]:
    with whole_sheet(source, CANDIDATES, options) as sheet:
        return [
            SheetCommand(RegisterCandidate(_candidate(sheet, rows)), sheet.file, rows[0].number)
            for rows in grouped(sheet.distinct("unit", "generator"), "unit")
        ]


def _candidate(sheet: Sheet, rows: list[Row]) -> Candidate:
    def said(column: str, default: object = None) -> Any:
        return sheet.agreed(rows, column, default)

    first, is_aggregated = rows[0], said("kind") is CandidateKind.AGGREGATED
    for row in rows:
        if bool(row["generator"]) != is_aggregated:
            cause = "Each row of an aggregated unit names a generator, and no other row does."
            sheet.refuse(row.number, "generator", cause)
        elif row["variable"] and not is_aggregated and row["kind"] is not CandidateKind.VARIABLE:
            sheet.refuse(row.number, "variable", "A variable unit has the kind variable.")
    plant = ("generator", "technology_class", "capacity_mw", "firm_access_mw", "variable")
    return Candidate(
        first["unit"],
        said("organisation"),
        said("zone"),
        first["kind"],
        first["technology_class"],
        sum(row["capacity_mw"] for row in rows),
        said("proposed", False),
        said("area", ""),
        said("clean", False),
        None if is_aggregated else first["firm_access_mw"],
        said("export_mw"),
        said("import_mw", 0),
        said("connection", ""),
        said("loss_factor", ONE),
        tuple(Generator(*(row[name] for name in plant)) for row in rows if is_aggregated),
    )


def read_applications(source: Source, options: ReadingOptions) -> list[SheetCommand]:
    with whole_sheet(source, APPLICATIONS, options) as sheet:
        for row in sheet.rows:
            row.values["candidate"] = row["candidate"] or row["unit"]
        nominated = sheet.distinct("auction", "candidate", "generator")
        return [
            SheetCommand(_application(sheet, rows), sheet.file, rows[0].number)
            for rows in grouped(nominated, "auction", "unit")
        ]


def _application(sheet: Sheet, rows: list[Row]) -> ApplyToQualify:
    columns = (
        *("candidate", "existing_mw", "new_mw", "derated_existing_mw", "derated_new_mw"),
        *("generator", "demand_reduction_mw"),
    )
    nominations = tuple(Nomination(*(row[name] for name in columns)) for row in rows)
    days = {each: sheet.agreed(rows, each.value) for each in Milestone}
    plan = tuple(MilestoneDate(each, day) for each, day in days.items() if day)
    return ApplyToQualify(rows[0]["auction"], UnitApplication(rows[0]["unit"], nominations, plan))
