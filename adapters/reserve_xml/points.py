"""Reading the periods of a series: when each point applies, its volume and its price."""

import re
from collections.abc import Iterator
from datetime import datetime

from gatebook.adapters.reserve_xml.documents import Interval, Point
from gatebook.adapters.reserve_xml.elements import Node
from gatebook.adapters.reserve_xml.reasons import Code, fault
from gatebook.domain.quantities import DAY, HOUR, MINUTE, MONEY, MW, TIME, Scale
from gatebook.domain.refusals import RefusedError

_DECIMAL = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)")
_CLOCK_LENGTH = re.compile(r"PT(?:([0-9]{1,4})H)?(?:([0-9]{1,6})M)?")
_CALENDAR_DAYS = {"P1D": (1, 1), "P7D": (7, 7), "P1M": (28, 31)}


def read_interval(node: Node) -> Interval:
    interval = Interval(_instant(node.text("start")), _instant(node.text("end")))
    if interval.starts_at >= interval.ends_at:
        raise fault(Code.INTERVAL, f"The interval {interval} does not end after it starts.")
    return interval


def _instant(text: str) -> int:
    try:
        return TIME.parse(datetime.fromisoformat(text))
    except (ValueError, RefusedError):
        raise fault(Code.INTERVAL, f"{text!r} is not a time such as 2027-01-31T23:00Z.") from None


def read_points(period: Node, within: Interval, divisible: bool) -> Iterator[Point]:
    whole = read_interval(period.one("timeInterval"))
    if not within.holds(whole):
        raise fault(Code.INTERVAL, f"The period {whole} is outside the document's, {within}.")
    length = _length(period.text("resolution"), whole)
    count = (whole.ends_at - whole.starts_at) // length
    for node in period.all("Point") or [period.one("Point")]:
        position = node.text("position")
        if not (position.isascii() and position.isdigit() and 1 <= int(position) <= count):
            raise fault(Code.POSITION, f"The position {position} is not from 1 to {count}.")
        ends_at = whole.starts_at + int(position) * length
        yield _point(node, Interval(ends_at - length, ends_at), divisible)


def _length(resolution: str, whole: Interval) -> int:
    span = whole.ends_at - whole.starts_at
    if resolution in _CALENDAR_DAYS:
        fewest, most = _CALENDAR_DAYS[resolution]
        # The clocks may change within it.
        if fewest * DAY - HOUR <= span <= most * DAY + HOUR:
            return span
    elif found := _CLOCK_LENGTH.fullmatch(resolution):
        length = int(found[1] or 0) * HOUR + int(found[2] or 0) * MINUTE
        if length and not span % length:
            return length
    raise fault(Code.RESOLUTION, f"The resolution {resolution} does not fit the period {whole}.")


def _point(node: Node, interval: Interval, divisible: bool) -> Point:
    volume_kw = _number(node, "quantity.quantity", MW, Code.QUANTITY)
    default = "0" if divisible else MW.text(volume_kw)
    least_kw = _number(node, "minimum_Quantity.quantity", MW, Code.QUANTITY, default)
    if not 0 <= least_kw <= volume_kw:
        raise fault(Code.QUANTITY, "A quantity may not be negative, or less than its minimum.")
    if not divisible and least_kw != volume_kw:
        raise fault(Code.QUANTITY, "An indivisible bid may not have a minimum below its quantity.")
    return Point(interval, volume_kw, least_kw, _number(node, "price.amount", MONEY, Code.PRICE))


def _number(node: Node, name: str, scale: Scale, code: Code, default: str | None = None) -> int:
    text = node.text(name, default)
    if not _DECIMAL.fullmatch(text):
        raise fault(code, f"{name} must be a decimal such as 12.5, and not {text!r}.")
    try:
        return scale.parse(text)
    except RefusedError as error:
        raise fault(code, f"{name}: {error.refusal.message}") from None
