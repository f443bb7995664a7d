"""Puts each period's clock time beside its number, in a listing whose rows are of many days."""

from gatebook.adapters.console.listings import Cell, Listing
from gatebook.adapters.console.visit import Visit
from gatebook.domain.quantities import MINUTE


def with_period_times(visit: Visit, table: Listing) -> Listing:
    """The listing must show `period`, under that heading."""
    column = [heading.text for heading in table.headings].index("Period")
    table.headings[column] = Cell("Period")
    days = {row["day"] for row, _ in table.rows}
    calendars = {day: each for day in days for each in visit.rows("auctions", day=day)}
    for row, cells in table.rows:
        if calendar := calendars.get(row["day"]):
            into_day = (row["period"] - 1) * calendar["period_minutes"] * MINUTE
            clock = visit.local.clock(visit.local.parse(calendar["starts_at"]) + into_day)
            cells[column] = Cell(f"{row['period']} · {clock}", "when")
    return table
