"""A moment as an option gives it: an entry's number, or a time."""

from datetime import UTC, datetime
from zoneinfo import ZoneInfo

from gatebook.adapters.problems import UnusableError
from gatebook.domain.quantities import TIME
from gatebook.projections.queries import Query, Views


def read_moment(option: str, text: str) -> int | datetime:
    """Digits alone are an entry's number."""
    if text.isascii() and text.isdigit() and len(text) < 19:
        return int(text)
    return read_time(option, text, "an entry's number, or a time")


def read_time(option: str, text: str, wanted: str = "a time") -> datetime:
    try:
        moment = datetime.fromisoformat(text)
    except ValueError:
        raise UnusableError(
            f"{option}: {text[:80]!r} is not {wanted} such as 2027-01-12T14:05."
        ) from None
    # This refuses a year so far out that no time zone could be applied to it.
    TIME.parse(moment.replace(tzinfo=UTC))
    return moment


def seq_of(option: str, moment: int | datetime, views: Views) -> int:
    """For a time, the last entry at or before it."""
    if isinstance(moment, int):
        return views.query(Query("log", seq=moment, limit=0), None).seq
    as_of = instant_of(option, moment, views)
    return views.query(Query("log", as_of=as_of, limit=0), None).seq


def instant_of(option: str, moment: datetime, views: Views) -> int:
    """A time without an offset is the venue's local time."""
    if moment.tzinfo:
        return TIME.parse(moment)
    zone = _time_zone(option, moment, views)
    first, second = (moment.replace(tzinfo=zone, fold=fold) for fold in (0, 1))
    if TIME.parse(first) == TIME.parse(second):
        return TIME.parse(first)
    if TIME.parse(first) > TIME.parse(second):
        problem = f"never happens in {zone}, as the clocks go forward"
    else:
        problem = f"happens twice in {zone}. Write {first.isoformat()} or {second.isoformat()}"
    raise UnusableError(f"{option}: {moment.isoformat()} {problem}.")


def _time_zone(option: str, moment: datetime, views: Views) -> ZoneInfo:
    """That of the rules in force on the day, or of the first rules if it came before them."""
    versions = views.query(Query("rules", {"rule": "time_zone"}), None).rows
    if not versions:
        raise UnusableError(f"{option} needs an offset, as this venue has no time zone yet.")
    started = [row for row in versions if str(row[0]) <= moment.date().isoformat()]
    _, _, name = started[-1] if started else versions[0]
    return ZoneInfo(str(name))
