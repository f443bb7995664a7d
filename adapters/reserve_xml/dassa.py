"""A document as units' DASSA bids."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date, datetime
from typing import Any, NamedTuple

from gatebook.adapters.client import Client
from gatebook.adapters.reserve_xml.documents import BidDocument, Interval, Point, Series
from gatebook.adapters.reserve_xml.plans import Submission
from gatebook.adapters.reserve_xml.reading import COMPLETE_SET, cannot_honour
from gatebook.adapters.reserve_xml.reasons import Code, DocumentError, Faults, fault
from gatebook.domain.calendar import TradingDay
from gatebook.domain.dassa.bids import SubmitBids
from gatebook.domain.dassa.lots import Bid, Step
from gatebook.domain.quantities import MINUTE, TIME

AUCTION, UP, ANY_OFFER = "DASSA", "A01", "B74"
CODES = {
    "FFR": ("A95", "A11"),
    "POR": ("A95", "A01"),
    "SOR": ("A95", "A02"),
    "TOR1": ("A97", "A01"),
    "TOR2": ("A97", "A02"),
    "RRS": ("A98", "A01"),
    "RRD": ("A98", "A02"),
}
"""Business type and product type."""
ISLAND = "10Y1001A1001A59C"
AREAS = {"IE": "10YIE-1001A00010", "NI": "10Y1001A1001A016"}
_SERVICES = {codes: service for service, codes in CODES.items()} | {("Z85", "A01"): "FFR"}


class _Slot(NamedTuple):
    service: str
    quality: str
    period: int


Parts = list[tuple[Series, Point]]


def products(document: BidDocument) -> dict[str, str]:
    return {series: " ".join(each).strip() for series, each in _services(document).items()}


async def plan(client: Client, document: BidDocument) -> list[Submission]:
    services, faults = _services(document), Faults()
    days = [calendar_of(row) for row in (await client.view("auctions")).rows]
    days.sort(key=lambda each: each.day, reverse=True)
    zones = {row["unit"]: row["zone"] for row in (await client.view("units")).rows}
    bids: defaultdict[tuple[date, str], dict[_Slot, Parts]] = defaultdict(dict)
    for series in document.series:
        with faults.within(series.id):
            zone = zones.get(series.resource)
            if zone and series.connecting_area not in (ISLAND, AREAS.get(zone)):
                raise fault(Code.AREA, f"{series.resource} is registered in {zone}.")
            for point in series.points:
                day, period = _period_of(days, point.interval)
                slot = _Slot(*services[series.id], period)
                parts = bids[day, series.resource].setdefault(slot, [])
                if parts and not (series.multipart and series.multipart == parts[0][0].multipart):
                    clash = f"Series {parts[0][0].id} bids for the same unit, service and period"
                    advice = "Give the steps of one bid the same multipartBidIdentification"
                    raise fault(Code.MARKET_RULES, f"{clash}. {advice}.")
                parts.append((series, point))
    faults.raise_any()
    return [_submission(*key, slots, _by_series(*key, slots)) for key, slots in bids.items()]


def calendar_of(auction: dict[str, Any]) -> TradingDay:
    edges = (TIME.parse(datetime.fromisoformat(auction[name])) for name in ("starts_at", "ends_at"))
    starts_at, ends_at = edges
    day = date.fromisoformat(auction["day"])
    return TradingDay(day, starts_at, ends_at, auction["period_minutes"])


def _services(document: BidDocument) -> dict[str, tuple[str, str]]:
    """The service and quality of each series."""
    faults, services = Faults(), {}
    if document.is_complete_set:
        faults.append(cannot_honour("a complete set of bids", f"type {COMPLETE_SET}"))
    multiparts: dict[str, tuple[object, ...]] = {}
    for series in document.series:
        with faults.within(series.id):
            _check_series(series)
            services[series.id] = _service(series)
            key = (series.resource, *services[series.id], {e.interval for e in series.points})
            if series.multipart and multiparts.setdefault(series.multipart, key) != key:
                across = "a multipart bid across units, services or periods"
                raise DocumentError([cannot_honour(across, "multipartBidIdentification")])
    faults.raise_any()
    return services


def _check_series(series: Series) -> None:
    for kind, group in (("exclusive", series.exclusive), ("inclusive", series.inclusive)):
        if group:
            raise DocumentError([cannot_honour(f"an {kind} group", f"{kind}BidsIdentification")])
    if series.auction not in ("", AUCTION):
        raise fault(Code.AUCTION, f"auction.mRID must be {AUCTION}, and not {series.auction!r}.")
    if series.direction != UP:
        raise fault(Code.BUSINESS_TYPE, f"DASSA buys direction {UP}, and not {series.direction}.")
    if not series.resource:
        raise fault(Code.MISSING, "registeredResource.mRID must name the unit.")
    known = (ISLAND, *AREAS.values())
    for area in (series.acquiring_area, series.connecting_area):
        if area not in known:
            raise fault(Code.AREA, f"DASSA has no area {area}. It has: {', '.join(known)}.")


def _service(series: Series) -> tuple[str, str]:
    codes = (series.business_type, series.product_type or "A01")
    if codes in _SERVICES:
        return _SERVICES[codes], series.agreement
    service, _, quality = (each.strip() for each in series.agreement.partition("/"))
    if series.business_type == ANY_OFFER and service and not series.product_type:
        return service, quality
    text = "No DASSA service has the business type {} and product type {}.".format(*codes)
    raise fault(Code.BUSINESS_TYPE, text)


def _period_of(days: Sequence[TradingDay], interval: Interval) -> tuple[date, int]:
    day = next((d for d in days if d.starts_at <= interval.starts_at < d.ends_at), None)
    if day is None:
        raise fault(Code.INTERVAL, f"There is no auction for {TIME.text(interval.starts_at)}.")
    length = day.period_minutes * MINUTE
    before, offset = divmod(interval.starts_at - day.starts_at, length)
    if offset or interval.ends_at - interval.starts_at != length:
        periods = f"one trading period of {day.period_minutes} minutes"
        raise fault(Code.RESOLUTION, f"A point is for {periods}, and not for {interval}.")
    return day.day, before + 1


def _submission(
    day: date, unit: str, slots: dict[_Slot, Parts], parts: Sequence[Submission] = ()
) -> Submission:
    bids = (Bid(s.service, s.period, tuple(_steps(own)), s.quality) for s, own in slots.items())
    names = dict.fromkeys(series.id for own in slots.values() for series, _ in own)
    return Submission(SubmitBids(day, unit, tuple(bids)), lambda _: names, parts)


def _by_series(day: date, unit: str, slots: dict[_Slot, Parts]) -> list[Submission]:
    groups: defaultdict[str, dict[_Slot, Parts]] = defaultdict(dict)
    for slot, parts in slots.items():
        groups[parts[0][0].id][slot] = parts
    return [_submission(day, unit, each) for each in groups.values()]


def _steps(parts: Parts) -> Iterator[Step]:
    """A minimum is an indivisible step, with the rest above it at the same price."""
    below_kw = 0
    for point in sorted((point for _, point in parts), key=lambda each: each.price_cents):
        if point.least_kw:
            yield Step(point.price_cents, below_kw + point.least_kw, divisible=False)
        below_kw += point.volume_kw
        if point.least_kw < point.volume_kw or not point.volume_kw:
            yield Step(point.price_cents, below_kw)
