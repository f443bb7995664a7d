"""Writing acknowledgements (451-1, version 8.1) and allocation results (451-7, version 6.4)."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from uuid import uuid4
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from gatebook.adapters.protocol import Status
from gatebook.adapters.reserve_xml.documents import Heading, Interval, Party
from gatebook.adapters.reserve_xml.reasons import Code, Reason
from gatebook.domain.quantities import MONEY, MW, TIME

_URN = "urn:iec62325.351:tc57wg16"
_OPERATOR, _PROVIDER, _EIC = "A04", "A46", "A01"
_LONGEST_PARTY, _LONGEST_TEXT = 16, 512


@dataclass(frozen=True)
class Allocation:
    """What became of one product of one bid. It has a price only if it won."""

    bid: str
    business_type: str
    direction: str
    area: str
    agreement: str
    resource: str
    product: str
    interval: Interval
    resolution: str
    offered_kw: int
    volume_kw: int
    price_cents: int | None

    @property
    def outcome(self) -> Code:
        if not self.volume_kw:
            return Code.BID_NOT_ACCEPTED
        return Code.BID_DIVIDED if self.volume_kw < self.offered_kw else Code.BID_ACCEPTED


@dataclass(frozen=True)
class Results:
    auction: str
    area: str
    interval: Interval
    allocations: Sequence[Allocation]


def write_acknowledgement(
    status: Status, scheme: str, heading: Heading | None, reasons: Sequence[Reason]
) -> bytes:
    """`scheme` is the national coding scheme under which the venue's own names go."""
    root = _root("Acknowledgement_MarketDocument", "451-1:acknowledgementdocument:8:1")
    _add(root, "createdDateTime", _second(status.now))
    _parties(root, status, scheme, heading)
    if heading:
        _add(root, "received_MarketDocument.mRID", heading.id)
        _add(root, "received_MarketDocument.revisionNumber", str(heading.revision))
    by_series: defaultdict[str, list[Reason]] = defaultdict(list)
    for each in reasons:
        by_series[each.series].append(each)
    general = by_series.pop("", [])
    for series, own in by_series.items():
        rejected = SubElement(root, "Rejected_TimeSeries")
        _add(rejected, "mRID", series)
        _reasons(rejected, own)
    _reasons(root, general)
    return _bytes(root)


def write_results(status: Status, scheme: str, results: Results) -> bytes:
    root = _root(
        "ReserveAllocationResult_MarketDocument", "451-7:reserveallocationresultdocument:6:4"
    )
    _add(root, "revisionNumber", "1")
    _add(root, "type", "A38")
    _parties(root, status, scheme, None)
    _add(root, "createdDateTime", _second(status.now))
    _interval(root, "reserveBid_Period.timeInterval", results.interval)
    _add(root, "domain.mRID", results.area, _EIC)
    for number, each in enumerate(results.allocations, 1):
        series = SubElement(root, "TimeSeries")
        _add(series, "mRID", str(number))
        _add(series, "bid_Original_MarketDocument.bid_BidTimeSeries.mRID", each.bid)
        _add(series, "auction.mRID", results.auction)
        _add(series, "businessType", each.business_type)
        _add(series, "acquiring_Domain.mRID", results.area, _EIC)
        _add(series, "connecting_Domain.mRID", each.area, _EIC)
        _add(series, "marketAgreement.mRID", each.agreement[:60])
        _add(series, "quantity_Measurement_Unit.name", "MAW")
        _add(series, "currency_Unit.name", "EUR")
        _add(series, "price_Measurement_Unit.name", "MAW")
        _add(series, "registeredResource.mRID", each.resource[:60], scheme)
        _add(series, "flowDirection.direction", each.direction)
        _period(series, each)
        _reasons(series, [Reason(each.outcome, ""), Reason(Code.REMARK, each.product)])
    return _bytes(root)


def _period(series: Element, allocation: Allocation) -> None:
    period = SubElement(series, "Period")
    _interval(period, "timeInterval", allocation.interval)
    _add(period, "resolution", allocation.resolution)
    point = SubElement(period, "Point")
    _add(point, "position", "1")
    _add(point, "quantity", MW.text(allocation.volume_kw))
    if allocation.price_cents is not None:
        _add(point, "price.amount", MONEY.text(allocation.price_cents))
    if allocation.offered_kw:
        _add(point, "secondaryQuantity", MW.text(allocation.offered_kw))


def _root(name: str, namespace: str) -> Element:
    root = Element(name, xmlns=f"{_URN}:{namespace}")
    _add(root, "mRID", uuid4().hex)
    return root


def _parties(root: Element, status: Status, scheme: str, answered: Heading | None) -> None:
    sides = (
        ("sender", _OPERATOR, answered and answered.receiver, status.venue),
        ("receiver", _PROVIDER, answered and answered.sender, status.organisation),
    )
    for side, role, party, name in sides:
        if not (party and party.scheme in (_EIC, "A10") and len(party.id) <= _LONGEST_PARTY):
            party = Party(name[:_LONGEST_PARTY], scheme)
        _add(root, f"{side}_MarketParticipant.mRID", *party)
        _add(root, f"{side}_MarketParticipant.marketRole.type", role)


def _reasons(parent: Element, reasons: Sequence[Reason]) -> None:
    for each in reasons:
        reason = SubElement(parent, "Reason")
        _add(reason, "code", each.code)
        _add(reason, "text", each.text[:_LONGEST_TEXT])


def _interval(parent: Element, name: str, interval: Interval) -> None:
    element = SubElement(parent, name)
    for edge, instant in zip(("start", "end"), interval, strict=True):
        _add(element, edge, f"{TIME.datetime(instant):%Y-%m-%dT%H:%MZ}")


def _second(instant: int) -> str:
    return f"{TIME.datetime(instant):%Y-%m-%dT%H:%M:%SZ}"


def _add(parent: Element, name: str, text: str, scheme: str = "") -> None:
    """An empty value is left out."""
    if text:
        SubElement(parent, name, {"codingScheme": scheme} if scheme else {}).text = text


def _bytes(root: Element) -> bytes:
    indent(root)
    content: bytes = tostring(root, "UTF-8", xml_declaration=True)
    return content + b"\n"
