"""docs/views.md lists every view and table as it is, and its SQL runs."""

import re
from contextlib import closing
from pathlib import Path

from gatebook.projections.catalogue import HISTORIES, VIEWS
from gatebook.projections.database import Database
from gatebook.projections.history import Row

PAGE = Path(__file__).parents[2] / "docs" / "views.md"


def quoted(names):
    return ", ".join(f"`{name}`" for name in names)


def sees(view, role):
    return (
        "all" if role in view.access.every_row else "own" if role in view.access.own_rows else "no"
    )


def view_rows():
    for view in VIEWS.values():
        access = " | ".join(sees(view, role) for role in ("participant", "settlement"))
        yield f"| `{view.name}` | {view.summary} | {access} |"


def column_rows():
    for view in VIEWS.values():
        yield f"| `{view.name}` | {quoted(column.name for column in view.columns)} |"


def table_rows():
    for history in HISTORIES:
        own = (name for name in history.kinds if name not in Row.__struct_fields__)
        yield f"| `{history.table.name}` | {quoted(own)} |"


def rows_under(heading):
    section = PAGE.read_text().split(f"# {heading}\n")[1].split("\n#")[0]
    return [line for line in section.splitlines() if line.startswith("| `")]


def test_the_page_lists_each_view_with_who_may_see_it():
    assert rows_under("The views") == list(view_rows())


def test_the_page_lists_each_views_columns():
    assert rows_under("Columns") == list(column_rows())


def test_the_page_lists_each_tables_columns():
    assert rows_under("Tables") == list(table_rows())


def test_the_pages_sql_gives_the_positions_at_that_entry(busy):
    (sql,) = re.findall(r"```sql\n(.*?)```", PAGE.read_text(), re.DOTALL)
    with closing(Database(busy.url, writable=False)) as database, database.reading() as connection:
        rows = connection.exec_driver_sql(sql).all()

    assert rows
    assert rows == busy("positions", "unit mw", at_seq=200, service="POR")
