"""A blank sheet of each kind, to fill in."""

from collections.abc import Iterable
from typing import IO, Any

from gatebook.adapters.files.columns import Column
from gatebook.adapters.files.writers import write_csv, write_xlsx
from gatebook.adapters.sheets.kinds import Importable, SheetKind
from gatebook.adapters.tables import Table

FORMATS = ("csv", "xlsx")


def write_template(stream: IO[bytes], kind: SheetKind[Any], extension: str) -> None:
    """A workbook has a second worksheet, which says what each column holds."""
    columns = (kind.blank or kind.layout).columns
    blank = Table(kind.name, [column.name for column in columns], [])
    if extension == "csv":
        write_csv(stream, blank)
    else:
        guide = [(column.name, _needed(column), column.kind.holds) for column in columns]
        write_xlsx(stream, [blank, Table("guide", ("column", "needed", "holds"), guide)])


def _needed(column: Column) -> str:
    return "optional" if column.optional else "may be blank" if column.blank else "in every row"


def commands_for(kind: SheetKind[Any]) -> list[str]:
    """The `gatebook` commands that read it."""
    return [
        each for each in ("import" if isinstance(kind, Importable) else "", kind.what_if) if each
    ]


def listing(kinds: Iterable[SheetKind[Any]]) -> Table:
    rows = [(kind.name, kind.market, ", ".join(commands_for(kind))) for kind in kinds]
    return Table("templates", ("kind", "market", "read_by"), rows)
