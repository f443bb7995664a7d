"""Values as people read them: plain labels, units, and the venue's local time."""

from datetime import date, datetime
from decimal import Decimal
from zoneinfo import ZoneInfo

from gatebook.domain.quantities import TIME
from gatebook.domain.refusals import Ground

BAD_TIME = Ground("bad_time", "{time} {problem}.")

_LABELS = {"mw": "MW", "seq": "Entry", "at": "Time", "snsp": "SNSP", "known_at": "Known at"}
_LABELS |= {
    "imbalance_price": "Imbalance price (€/MWh)",
    "constrained_on_price": "Constrained-on price (€/MWh)",
}
_ABBREVIATIONS = {"fam": "FAM", "snsp": "SNSP", "id": "ID"}


def plain(name: object) -> str:
    """`gate_closed` is "Gate closed", and `dassa.place_order` is "Place order".

    A code in capitals, such as `R2_UP`, is how people know it.
    """
    text = str(name).rpartition(".")[2]
    if text.isupper():
        return text
    words = " ".join(_ABBREVIATIONS.get(word, word) for word in text.split("_"))
    return words[:1].upper() + words[1:]


def label(column: str) -> str:
    if column in _LABELS:
        return _LABELS[column]
    if column.endswith("_mw"):
        return f"{plain(column.removesuffix('_mw'))} (MW)"
    if column.endswith("_kwh"):
        return f"{plain(column.removesuffix('_kwh'))} (kWh)"
    if column.endswith("price"):
        return f"{plain(column)} (€/MW)"
    return plain(column.removesuffix("_at"))


def field_label(name: str) -> str:
    """As `label`, but a price's unit is left to the form, which knows its market."""
    return plain(name) if name.endswith("price") else label(name)


def number(value: Decimal | int | str | None) -> str:
    return "" if value is None else f"{Decimal(value):,f}".replace("-", "\N{MINUS SIGN}")


def day(value: date | str | None) -> str:
    if not value:
        return ""
    parsed = date.fromisoformat(value) if isinstance(value, str) else value
    return f"{parsed:%a} {parsed.day} {parsed:%b %Y}"


class LocalTime:
    def __init__(self, time_zone: str) -> None:
        self.zone = ZoneInfo(time_zone)

    def of(self, value: int | str) -> datetime:
        """Takes an instant, or a time as a view gives it."""
        moment = TIME.datetime(value) if isinstance(value, int) else datetime.fromisoformat(value)
        return moment.astimezone(self.zone)

    def text(self, value: int | str | None) -> str:
        if not value:
            return ""
        moment = self.of(value)
        return f"{moment.day} {moment:%b %Y}, {self.clock(value)}"

    def clock(self, value: int | str) -> str:
        """In the hour that happens twice, the time carries its offset."""
        moment = self.of(value)
        text = f"{moment:%H:%M:%S}" if moment.second else f"{moment:%H:%M}"
        return f"{text} (UTC{moment:%z})" if _is_ambiguous(moment) else text

    def field(self, value: int | str) -> str:
        """As a `datetime-local` input takes it."""
        return f"{self.of(value):%Y-%m-%dT%H:%M:%S}"

    def parse(self, text: str) -> int:
        """A time without an offset is local, and must be one that happens just once."""
        try:
            moment = datetime.fromisoformat(text)
        except ValueError:
            raise BAD_TIME(time=repr(text[:40]), problem="is not a date and time") from None
        if moment.tzinfo is None:
            moment = moment.replace(tzinfo=self.zone)
            TIME.parse(moment)
            if _is_ambiguous(moment):
                problem = "happens twice or never, as the clocks change. Add an offset such as Z"
                raise BAD_TIME(time=text, problem=problem)
        return TIME.parse(moment)


def _is_ambiguous(moment: datetime) -> bool:
    return moment.replace(fold=0).utcoffset() != moment.replace(fold=1).utcoffset()
