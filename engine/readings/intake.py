"""Taking an upload in: each reading is kept in the name of the provider whose day it is."""

from collections.abc import Iterator, Sequence
from datetime import date
from functools import cache

from gatebook.domain.calendar import local_date
from gatebook.domain.flex.assessments import RecordReadings
from gatebook.domain.flex.custody import Custody, Permit
from gatebook.domain.quantities import HALF_HOUR, TIME
from gatebook.domain.refusals import Ground
from gatebook.engine.readings.series import Series, slot_of
from gatebook.engine.readings.store import ReadingStore

BAD_READINGS = Ground("bad_readings", "No reading was taken, because {problem}.")


def stage(store: ReadingStore, upload: str, series: Sequence[Series], permit: Permit) -> int:
    """Returns how many readings it left out, as being for days that are not the sender's."""
    if strange := sorted({each.site for each in series if not permit.custodies.get(each.site)}):
        more = f" and {len(strange) - 5} more" if len(strange) > 5 else ""
        named = ", ".join(repr(each[:40]) for each in strange[:5]) + more
        raise BAD_READINGS(problem=f"these are not sites of yours, with consent: {named}")
    kept: list[tuple[str, Series]] = []
    left_out = 0
    for each in series:
        if not each.is_sound:
            raise BAD_READINGS(problem=f"a series for {each.site} is malformed")
        if each.end_slot * HALF_HOUR > permit.now:
            now = TIME.text(permit.now)
            raise BAD_READINGS(problem=f"{each.site} has one for after {now}, the venue's time")
        parts = list(_parts(each, permit.custodies[each.site], permit.time_zone))
        if not parts or parts[0][1] is not each:
            left_out += each.readings - sum(part.readings for _, part in parts)
        kept += parts
    store.stage(upload, kept)
    return left_out


def _parts(series: Series, own: Sequence[Custody], zone: str) -> Iterator[tuple[str, Series]]:
    for each in own:
        part = series.within(_bound(each.from_day, zone), _bound(each.until_day, zone))
        if part and part.readings:
            yield each.provider, part


@cache
def _bound(day: date, time_zone: str) -> int:
    return 0 if day == date.min else 2**31 if day.year == 9999 else slot_of(day, time_zone)


def seal(store: ReadingStore, upload: str, user: str, time_zone: str) -> list[RecordReadings]:
    """The commands that make the upload count."""
    return [
        RecordReadings(
            each.provider,
            user,
            each.digest,
            local_date(each.first_slot * HALF_HOUR, time_zone),
            local_date((each.end_slot - 1) * HALF_HOUR, time_zone),
            each.sites,
            each.readings,
        )
        for each in store.seal(upload)
    ]
