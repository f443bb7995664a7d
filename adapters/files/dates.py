"""Dates and times as people write them."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import UTC, date, datetime, time
from zoneinfo import ZoneInfo

from gatebook.adapters.files.problems import AMBIGUOUS, CellError, quoted
from gatebook.adapters.files.sources import Raw, ReadingOptions
from gatebook.adapters.problems import UnusableError
from gatebook.domain.calendar import check_time_zone
from gatebook.domain.quantities import FIRST_YEAR, LAST_YEAR, OUT_OF_RANGE, TIME
from gatebook.domain.refusals import RefusedError

_MONTH_NAMES = (
    "january february march april may june july august september october november december"
)
_MONTHS = {
    spelling: number
    for number, name in enumerate(_MONTH_NAMES.split(), 1)
    for spelling in (name, name[:3], name[:4])
}
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_CLOCK = re.compile(
    r"(?:t|,? (?:at )?)(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,](\d{1,6})0*)?)? ?(?:([ap])\.?m\.?)?"
    r" ?(z|utc|gmt|(?:utc|gmt)?[-+]\d\d(?::?\d\d)?)?$",
    re.ASCII,
)
_SERIAL = re.compile(r"[3-6][0-9]{4}([.,][0-9]+)?")
_DAY, _YEAR = r"(?P<d>\d\d?)(?:st|nd|rd|th)?", r"(?P<y>\d{4}|\d\d)"
_IN_FIGURES = rf"(?P<a>\d\d?)[-/](?P<b>\d\d?)[-/]{_YEAR}"
_TWO_FIGURES = re.compile(r"\b[0-9][0-9]?[-/][0-9][0-9]?[-/]")
"""Only a text that has these can show an order, and they are quick to look for."""
_DATES = [
    re.compile(form, re.ASCII)
    for form in (
        r"(?P<y>\d{4})[-/. ](?P<m>\d\d?|[a-z]+)[-/. ](?P<d>\d\d?)",
        r"(?P<y>\d{4})(?P<m>\d\d)(?P<d>\d\d)",
        rf"(?P<d>\d\d?)\. ?(?P<m>\d\d?)\. ?{_YEAR}",
        rf"{_DAY}\.?[-/ ]?(?P<m>[a-z]+)\.?,?[-/ ]?{_YEAR}",
        rf"(?P<m>[a-z]+)\.? {_DAY},? {_YEAR}",
        _IN_FIGURES,
    )
]


def meanings(text: str) -> dict[str, datetime]:
    """What the text means with the day first (`dmy`) and with the month first (`mdy`)."""
    text = _WEEKDAY.sub("", " ".join(text.lower().split()))
    clock = _CLOCK.search(text)
    day_text = text[: clock.start()] if clock else text
    fitted = next(filter(None, (form.fullmatch(day_text) for form in _DATES)), None)
    if fitted is None:
        return {}
    parts = fitted.groupdict()
    year = int(parts["y"]) + (2000 if len(parts["y"]) == 2 else 0)
    found = {}
    for order, day, month in (("dmy", "a", "b"), ("mdy", "b", "a")):
        day, month = parts.get(day) or parts["d"], parts.get(month) or parts["m"]
        with suppress(ValueError):
            on = date(year, _MONTHS.get(month) or int(month), int(day))
            found[order] = datetime.combine(on, _time_of(clock) if clock else time())
    return found


def _time_of(clock: re.Match[str]) -> time:
    hours, minutes, seconds, fraction, half, offset = clock.groups("")
    hour = int(hours)
    if half:
        if not 1 <= hour <= 12:
            raise ValueError(hour)
        hour = hour % 12 + (12 if half == "p" else 0)
    offset = offset and (offset.lstrip("zutcgm") or "Z")
    return time.fromisoformat(f"{hour:02}:{minutes}:{seconds or '00'}.{fraction or '0'}{offset}")


def check_zone_flag(options: ReadingOptions) -> None:
    try:
        check_time_zone(options.time_zone)
    except RefusedError as error:
        raise UnusableError(f"--time-zone: {error}") from None


class DateStyle:
    """One sheet's way with dates. Those that can be read only one way settle the others."""

    def __init__(self, texts: Iterable[str], options: ReadingOptions) -> None:
        self._shown = set[str]()
        self._stated = options.date_order
        self._zone = ZoneInfo(options.time_zone)
        self._repeated_hour = options.repeated_hour
        self.learn_from(texts)

    def learn_from(self, texts: Iterable[str]) -> None:
        found = map(meanings, filter(_TWO_FIGURES.search, texts))
        self._shown.update(next(iter(orders)) for orders in found if len(orders) == 1)
        self._order = self._stated or (min(self._shown) if len(self._shown) == 1 else None)

    @property
    def habit(self) -> str | None:
        return self._order

    def day(self, cell: Raw) -> date:
        moment = self._moment(cell)
        if moment.time() != time():
            raise CellError("not_a_date", f"{quoted(cell)} has a time of day. Give the date alone.")
        return moment.date()

    def instant(self, cell: Raw) -> int:
        moment = self._moment(cell)
        if moment.tzinfo:
            return TIME.parse(moment)
        first, second = (moment.replace(tzinfo=self._zone, fold=fold) for fold in (0, 1))
        if first.utcoffset() != second.utcoffset():
            if first.astimezone(UTC) > second.astimezone(UTC):
                cause = f"The clocks skip {quoted(cell)} in {self._zone} (see --time-zone)."
                raise CellError("not_a_date", cause)
            if self._repeated_hour is None:
                raise CellError(
                    AMBIGUOUS,
                    f"{quoted(cell)} happens twice in {self._zone}. "
                    "Give its offset, or use --repeated-hour first or second.",
                )
        return TIME.parse(second if self._repeated_hour == "second" else first)

    def _moment(self, cell: Raw) -> datetime:
        if isinstance(cell, datetime):
            moment = cell
        elif isinstance(cell, date):
            moment = datetime.combine(cell, time())
        else:
            moment = self._spelt(str(cell))
        if not FIRST_YEAR < moment.year < LAST_YEAR:
            raise OUT_OF_RANGE(value=cell, lowest=FIRST_YEAR + 1, highest=LAST_YEAR - 1)
        return moment

    def _spelt(self, text: str) -> datetime:
        found = meanings(text)
        if not found and _SERIAL.fullmatch(text):
            cause = f"{quoted(text)} looks like a spreadsheet's count of days. Format it as a date."
            raise CellError("not_a_date", cause)
        if not found:
            cause = f"{quoted(text)} is not a date or time such as 2027-04-03 or 2027-04-03 13:20."
            raise CellError("not_a_date", cause)
        if len(found) == 2 and found["dmy"] == found["mdy"]:
            return found["dmy"]
        if self._order is None:
            cause = f"The sheet does not show whether {quoted(text)} has the day or month first."
            raise CellError(AMBIGUOUS, f"{cause} Use --date-order dmy or mdy.")
        if self._order not in found:
            raise CellError("not_a_date", f"{quoted(text)} is no date in {self._order} order.")
        return found[self._order]
