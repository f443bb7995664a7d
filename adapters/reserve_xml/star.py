"""A document as a supplier's STAR offers."""

import re
from collections import defaultdict
from collections.abc import Mapping
from datetime import date
from typing import Any, TypeVar

from msgspec.structs import replace

from gatebook.adapters.client import Client
from gatebook.adapters.protocol import Answer
from gatebook.adapters.reserve_xml.documents import BidDocument, Interval, Series
from gatebook.adapters.reserve_xml.plans import Submission
from gatebook.adapters.reserve_xml.reading import cannot_honour
from gatebook.adapters.reserve_xml.reasons import Code, DocumentError, Faults, Reason, fault
from gatebook.domain.quantities import MW
from gatebook.domain.refusals import Refusal
from gatebook.domain.star.offers import OfferLine, OfferPart
from gatebook.domain.star.products import WHOLE_MW, DeliveryType, Reserve, Tariff
from gatebook.domain.star.rules import StarRules
from gatebook.domain.star.submissions import ObligationsChecked, SaveOffers

CODES = {
    Reserve.FCR_200: ("A95", "A03", "A01"),
    Reserve.FCR_100: ("A95", "A03", "A02"),
    Reserve.FCR_UP: ("A95", "A01", "A01"),
    Reserve.FCR_DOWN: ("A95", "A02", "A01"),
    Reserve.R2_UP: ("A96", "A01", "A01"),
    Reserve.R2_DOWN: ("A96", "A02", "A01"),
    Reserve.R3_STANDARD: ("A97", "A01", "A01"),
    Reserve.R3_FLEX: ("A97", "A01", "A02"),
}
"""Business type, direction and product type."""
AREAS = {
    "BE": "10YBE----------2",
    "DE": "10Y1001A1001A83F",
    "FR": "10YFR-RTE------C",
    "NL": "10YNL----------L",
}
_PRODUCTS = {"/".join(codes): product for product, codes in CODES.items()}
_COUNTRIES = {area: country for country, area in AREAS.items()}

T = TypeVar("T")
Members = dict[int, list[Series]]


def products(document: BidDocument) -> dict[str, str]:
    lines, members = _lines(document)
    return {
        series.id: f"{part.product} {line.tariff} {line.delivery_type}, offer {line.number}"
        for line in lines
        for series, part in zip(members[line.number], line.parts, strict=True)
    }


async def plan(client: Client, document: BidDocument) -> list[Submission]:
    lines, members = _lines(document)
    auction = document.series[0].auction
    rows = (await client.view("star_auctions", auction=auction)).rows
    if not rows:
        raise fault(Code.AUCTION, f"There is no STAR auction {auction}.")
    delivery = delivery_of(rows[0])
    text = f"A bid in {auction} is for all of {delivery}."
    outside = (each for each in document.series if each.points[0].interval != delivery)
    Faults(Reason(Code.INTERVAL, text, each.id) for each in outside).raise_any()

    def blame(refusal: Refusal) -> list[str]:
        named = re.match(r"Offer (\d+) ", refusal.message)
        return [each.id for each in members.get(int(named[1]), ())] if named else []

    async def findings(answer: Answer) -> list[Reason]:
        reasons = []
        for text, numbers in await _failures(client, auction, answer):
            names = [each.id for number in numbers for each in members.get(number, ())]
            reasons += [Reason(Code.MARKET_RULES, text, name) for name in ("", *names)]
        return reasons

    command = SaveOffers(auction, tuple(lines), replace=document.is_complete_set, check=True)
    return [Submission(command, blame, findings=findings)]


async def _failures(client: Client, auction: str, answer: Answer) -> list[tuple[str, list[int]]]:
    """Each failed obligation, with the offers that are rejected for it."""
    if answer.truncated:
        rows = (await client.view("star_offers", auction=auction, status="rejected")).rows
        return [(row["reason"], [row["offer"]]) for row in rows]
    checks = (each for each in answer.events if isinstance(each, ObligationsChecked))
    breaches = (breach for each in checks for breach in each.breaches)
    return [(f"Obligation {e.obligation}: {e.message}", list(e.rejected)) for e in breaches]


def delivery_of(auction: dict[str, Any]) -> Interval:
    first, last = (date.fromisoformat(auction[name]) for name in ("first_day", "last_day"))
    span = StarRules(time_zone=auction["time_zone"]).span(first, last)
    return Interval(span.starts_at, span.ends_at)


def _lines(document: BidDocument) -> tuple[list[OfferLine], Members]:
    faults = Faults()
    lines: dict[int, OfferLine] = {}
    members: Members = {}
    for series in document.series:
        with faults.within(series.id):
            if not series.auction or series.auction != document.series[0].auction:
                raise fault(Code.AUCTION, "Every series must name one auction in auction.mRID.")
            line = _line(series)
            if others := members.get(line.number):
                line = _joined(lines[line.number], others[0], line, series)
            lines[line.number] = line
            members.setdefault(line.number, []).append(series)
    faults.raise_any()
    groups: defaultdict[str, list[int]] = defaultdict(list)
    for number, own in members.items():
        if own[0].exclusive:
            groups[own[0].exclusive].append(number)
    for group, numbers in groups.items():
        if len(numbers) == 1:
            text = f"The exclusive group {group} has no other offer in this document."
            faults.append(Reason(Code.MARKET_RULES, text, members[numbers[0]][0].id))
        for number in numbers:
            lines[number] = replace(lines[number], not_with=tuple(n for n in numbers if n < number))
    faults.raise_any()
    return list(lines.values()), members


def _line(series: Series) -> OfferLine:
    codes = f"{series.business_type}/{series.direction}/{series.product_type or 'A01'}"
    product = _known(_PRODUCTS, codes, Code.BUSINESS_TYPE, "business type/direction/product type")
    if series.multipart:
        raise DocumentError([cannot_honour("a multipart bid", "multipartBidIdentification")])
    if len(series.points) > 1:
        raise fault(Code.RESOLUTION, "A STAR bid has one point, for the whole delivery period.")
    (point,) = series.points
    if WHOLE_MW < point.least_kw < point.volume_kw:
        minimum = f"a minimum of {MW.text(point.least_kw)} MW on a divisible bid"
        raise DocumentError([cannot_honour(minimum, "minimum_Quantity.quantity")])
    if not point.volume_kw:
        raise fault(Code.QUANTITY, "A STAR bid is for 1 MW or more.")
    number = series.inclusive or series.id
    if not re.fullmatch(r"[1-9][0-9]{0,6}", number):
        name = "inclusiveBidsIdentification" if series.inclusive else "mRID"
        raise fault(Code.SERIES_ID, f"{name} must be the offer's number, and not {number!r}.")
    _known({AREAS["BE"]: "BE"}, series.acquiring_area, Code.AREA, "acquiring_Domain.mRID")
    tariffs, types = {e.value: e for e in Tariff}, {e.value: e for e in DeliveryType}
    tariff, resource = series.agreement or Tariff.BASE, series.resource or DeliveryType.NON_CIPU
    return OfferLine(
        _known(tariffs, tariff, Code.AUCTION, "marketAgreement.mRID"),
        (OfferPart(product, point.volume_kw, point.price_cents),),
        int(number),
        divisible=series.divisible and point.least_kw <= WHOLE_MW,
        delivery_type=_known(types, resource, Code.RESOURCE, "registeredResource.mRID"),
        country=_known(_COUNTRIES, series.connecting_area, Code.AREA, "connecting_Domain.mRID"),
    )


def _joined(line: OfferLine, first: Series, part: OfferLine, series: Series) -> OfferLine:
    if not (first.inclusive and series.inclusive):
        raise fault(Code.SERIES_ID, f"Series {first.id} is offer {line.number} already.")
    if replace(part, parts=line.parts) != line or series.exclusive != first.exclusive:
        shared = "tariff period, divisibility, resource, area and exclusive group"
        raise fault(Code.MARKET_RULES, f"The series of an inclusive group share their {shared}.")
    return replace(line, parts=(*line.parts, *part.parts))


def _known(known: Mapping[str, T], value: str, code: Code, name: str) -> T:
    if value not in known:
        raise fault(code, f"STAR has no {name} {value}. It has: {', '.join(known)}.")
    return known[value]
