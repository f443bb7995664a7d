"""The delivery day that a page is about, and the range of its periods that a form names."""

from datetime import date

from gatebook.adapters.console.visit import Row, Visit, whole_number
from gatebook.domain.quantities import MINUTE
from gatebook.domain.refusals import Ground

BAD_DAY = Ground("bad_day", "{day} is not a date, such as 2027-01-12.")
BAD_RANGE = Ground(
    "bad_range", "Periods {first} to {last} are not a range within the day's 1 to {periods}."
)


def parse_day(text: str) -> str:
    try:
        return date.fromisoformat(text).isoformat()
    except ValueError:
        raise BAD_DAY(day=repr(text[:40])) from None


def next_auction_day(visit: Visit) -> str:
    """The first day whose gate is open, or today if the market is not."""
    for auction in visit.rows("auctions", stage="bidding", limit=1):
        return str(auction["day"])
    return visit.local.of(visit.now).date().isoformat()


def chosen_day(visit: Visit, default: str) -> str:
    try:
        return date.fromisoformat(visit.query.get("day", "")).isoformat()
    except ValueError:
        return default


def boundaries(visit: Visit, auction: Row) -> list[str]:
    """The clock time at which each period starts, and then that at which the day ends."""
    starts_at, ends_at = (visit.local.parse(auction[name]) for name in ("starts_at", "ends_at"))
    starts = range(starts_at, ends_at, auction["period_minutes"] * MINUTE)
    return [visit.local.clock(at) for at in (*starts, ends_at)]


def named_periods(visit: Visit) -> list[int]:
    periods = visit.row("auctions", day=parse_day(visit.field("day")))["periods"]
    first, last = (whole_number(visit.field(end), "A period") for end in ("first", "last"))
    if not 1 <= first <= last <= periods:
        raise BAD_RANGE(first=first, last=last, periods=periods)
    return list(range(first, last + 1))


def runs(rows: list[Row], columns: str) -> list[Row]:
    """Joins successive periods that agree in these columns. Each row gains `first` and `last`."""
    joined: list[Row] = []
    latest: dict[tuple[object, ...], Row] = {}
    for row in sorted(rows, key=lambda row: row["period"]):
        key = tuple(row[column] for column in columns.split())
        if key not in latest or latest[key]["last"] != row["period"] - 1:
            latest[key] = row | {"first": row["period"]}
            joined.append(latest[key])
        latest[key]["last"] = row["period"]
    return joined
