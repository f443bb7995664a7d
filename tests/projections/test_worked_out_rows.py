"""Rows that a view works out go to the database whole, whatever their number and their text."""

from datetime import date

import pytest
from sqlalchemy import create_engine, select

from gatebook.projections.history import History, Row
from gatebook.projections.selection import in_place_of
from tests.servers import throwaway_database


class Sample(Row):
    name: str
    day: date
    flag: bool
    large: int | None


SAMPLES = History("samples", Sample)


@pytest.fixture(params=["sqlite", "postgresql"])
def url(request, new_url):
    if request.param == "sqlite":
        yield new_url()
    else:
        with throwaway_database() as address:
            yield address.replace("postgresql:", "postgresql+psycopg:")


def test_more_cells_than_a_statement_has_parameters_come_back_as_they_were(url):
    names = ("007", 'a "b" \\ ü %s :c', "", "null")
    given = [
        (names[n % 4], date(2027, 1, 1), n % 2 == 0, 2**60 + n if n else None) for n in range(9000)
    ]
    engine = create_engine(url)
    with engine.connect() as connection:
        rows = in_place_of(SAMPLES, [Sample(*each) for each in given], connection.dialect.name)
        found = connection.execute(select(rows).order_by(rows.c.ordinal)).all()
    engine.dispose()

    assert [tuple(row[:4]) for row in found] == given
