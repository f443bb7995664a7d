"""Writing a statement to a binary stream, which is left open."""

from dataclasses import replace
from typing import IO, Literal

from gatebook.adapters.files.writers import write_csv, write_json, write_xlsx
from gatebook.adapters.statements.contents import Contents, SecondaryPayment, Subtotal
from gatebook.adapters.tables import Table
from gatebook.domain.parties import User
from gatebook.projections.queries import Views

FileFormat = Literal["json", "csv", "xlsx", "pdf"]

MEDIA_TYPES: dict[FileFormat, str] = {
    "json": "application/json",
    "csv": "text/csv; charset=utf-8",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "pdf": "application/pdf",
}


def write_statement(
    views: Views,
    viewer: User | None,
    statement: str,
    file_format: FileFormat,
    stream: IO[bytes],
    seq: int | None = None,
) -> None:
    """As of `seq`, or else now. A refusal comes before anything is written."""
    contents = Contents(views, viewer, statement, seq)
    if file_format == "json":
        write_json(stream, [contents.lines()], contents.heading)
    elif file_format == "csv":
        write_csv(stream, contents.lines())
    elif file_format == "xlsx":
        write_xlsx(stream, _worksheets(contents))
    else:
        # The PDF library takes a while to load, and the other formats do without it.
        from gatebook.adapters.statements.invoice import write_invoice

        write_invoice(stream, contents)


def _worksheets(contents: Contents) -> list[Table]:
    heading = {"participant": contents.participant} | contents.heading
    subtotals, wording = contents.subtotals(), contents.wording
    heading |= {f"price_unit.{each.kind}": wording.price_unit(each.kind) for each in subtotals}
    return [
        Table("statement", ["field", "value"], heading.items()),
        Table("summary", Subtotal._fields, subtotals),
        replace(contents.lines(), name="lines"),
        Table("secondary_payments", SecondaryPayment._fields, contents.secondary_payments()),
    ]
