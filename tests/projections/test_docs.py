"""docs/views.md lists the shared and DASSA's views and tables as they are, and its SQL runs.

A later market lists its views on its own page.
"""

import re
from contextlib import closing
from pathlib import Path

import pytest

from gatebook.projections.catalogue import EXTRACTS, HISTORIES, VIEWS
from gatebook.projections.database import Database
from gatebook.projections.history import Row
from tests.projections.markets import DASSA_AND_SHARED, LATER_MARKETS, later_market_of

PAGE = Path(__file__).parents[2] / "docs" / "views.md"


def quoted(names):
    return ", ".join(f"`{name}`" for name in names)


def sees(view, role):
    return (
        "all" if role in view.access.every_row else "own" if role in view.access.own_rows else "no"
    )


def view_rows():
    for view in DASSA_AND_SHARED.values():
        access = " | ".join(sees(view, role) for role in ("participant", "settlement"))
        yield f"| `{view.name}` | {view.summary} | {access} |"


def column_rows():
    for view in DASSA_AND_SHARED.values():
        yield f"| `{view.name}` | {quoted(column.name for column in view.columns)} |"


def table_rows():
    tables = {name: rows.selected_columns.keys() for name, rows in EXTRACTS.items()}
    for name, columns in (tables | {each.name: each.listed for each in HISTORIES}).items():
        own = (each for each in columns if each not in Row.__struct_fields__)
        if not later_market_of(name):
            yield f"| `{name}` | {quoted(own)} |"


def rows_under(heading):
    section = PAGE.read_text().split(f"# {heading}\n")[1].split("\n#")[0]
    return [line for line in section.splitlines() if line.startswith("| `")]


def test_the_page_lists_each_view_with_who_may_see_it():
    assert rows_under("The views") == list(view_rows())


def test_the_page_lists_each_views_columns():
    assert rows_under("Columns") == list(column_rows())


def test_the_page_lists_each_tables_columns():
    assert rows_under("Tables") == list(table_rows())


@pytest.mark.parametrize("market", LATER_MARKETS)
def test_a_later_markets_pages_have_a_row_for_each_of_its_views(market):
    pages = (PAGE.parent / market / "console.md").read_text()
    listed = " ".join(re.findall(r"^\|([^|]*)\|", pages, re.MULTILINE))
    own = [name for name in VIEWS if later_market_of(name) == market]

    assert [name for name in own if f"`{name}`" not in listed] == []


def test_the_pages_sql_gives_the_positions_at_that_entry(busy):
    (sql,) = re.findall(r"```sql\n(.*?)```", PAGE.read_text(), re.DOTALL)
    with closing(Database(busy.url, writable=False)) as database, database.reading() as connection:
        rows = connection.exec_driver_sql(sql).all()

    assert rows
    assert rows == busy("positions", "unit mw", at_seq=200, service="POR")
