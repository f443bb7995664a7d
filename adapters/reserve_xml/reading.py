"""Reading a `ReserveBid_MarketDocument`. Whatever no market here can honour is refused by name."""

import re
from collections import Counter
from collections.abc import Iterator

from gatebook.adapters.reserve_xml.documents import BidDocument, Heading, Interval, Party, Series
from gatebook.adapters.reserve_xml.elements import Node, parse
from gatebook.adapters.reserve_xml.points import read_interval, read_points
from gatebook.adapters.reserve_xml.reasons import Code, Faults, Reason, fault

ROOT = "ReserveBid_MarketDocument"
NAMESPACES = (
    *(f"urn:iec62325.351:tc57wg16:451-7:reservebiddocument:7:{minor}" for minor in (1, 2, 4)),
    "urn:iec62325:ediel:nbm:reservebiddocument:7:2",
)
YES, NO, AVAILABLE, COMPLETE_SET = "A01", "A02", "A06", "B40"

_FEATURES = {
    "energy_Price.amount": "an energy price",
    "linkedBidsIdentification": "a technical link",
    "Linked_BidTimeSeries": "a conditional link",
    "activation_ConstraintDuration.duration": "an activation time",
    "resting_ConstraintDuration.duration": "a resting time",
    "minimum_ConstraintDuration.duration": "a minimum duration",
    "maximum_ConstraintDuration.duration": "a maximum duration",
    "stepIncrementQuantity": "a step size",
    "priority": "a priority",
    "validity_Period.timeInterval": "a validity period",
}


def read_document(content: bytes) -> BidDocument:
    root = open_document(content)
    return read_bids(root, read_heading(root))


def open_document(content: bytes) -> Node:
    root = parse(content)
    if root.name != ROOT:
        raise fault(Code.UNREADABLE, f"The document is {root.name[:80]}, and not {ROOT}.")
    if root.namespace not in NAMESPACES:
        known = ", ".join(NAMESPACES)
        raise fault(Code.UNREADABLE, f"The namespace {root.namespace[:80]!r} is none of: {known}.")
    return root


def read_heading(root: Node) -> Heading:
    identity, revision = root.text("mRID"), root.text("revisionNumber")
    if not re.fullmatch(r"[1-9][0-9]{0,2}", revision):
        raise fault(Code.UNREADABLE, f"revisionNumber runs from 1 to 999, and not {revision!r}.")
    nodes = (root.one(f"{side}_MarketParticipant.mRID") for side in ("sender", "receiver"))
    sender, receiver = (Party(each.value, each.element.get("codingScheme", "")) for each in nodes)
    return Heading(identity, int(revision), sender, receiver)


def read_bids(root: Node, heading: Heading) -> BidDocument:
    kind = _one_of(root, "type", Code.UNREADABLE, "A24", "A37", COMPLETE_SET, required=True)
    _check_party(root, "subject_MarketParticipant.mRID", heading)
    interval = read_interval(root.one("reserveBid_Period.timeInterval"))
    roles = (f"{s}_MarketParticipant.marketRole.type" for s in ("sender", "receiver", "subject"))
    root.pass_over("process.processType", "createdDateTime", "domain.mRID", *roles)
    faults = Faults(_unknown(name) for name in root.left() if name != "Bid_TimeSeries")
    series = []
    for node in root.all("Bid_TimeSeries") or [root.one("Bid_TimeSeries")]:
        identity = node.text("mRID")
        with faults.within(identity):
            if features := [each._replace(series=identity) for each in _features(node)]:
                faults += features
                continue
            _check_party(node, "provider_MarketParticipant.mRID", heading)
            series.append(_series(node, identity, interval))
            faults += (_unknown(name, identity) for name in node.left())
    for identity, count in Counter(each.id for each in series).items():
        if count > 1:
            faults.append(Reason(Code.SERIES_ID, f"{count} series have this mRID.", identity))
    faults.raise_any()
    return BidDocument(heading, kind == COMPLETE_SET, tuple(series))


def cannot_honour(feature: str, where: str) -> Reason:
    return Reason(Code.MARKET_RULES, f"The market cannot honour {feature} ({where}).")


def _unknown(name: str, series: str = "") -> Reason:
    return cannot_honour("an element that it does not know", name[:120])._replace(series=series)


def _features(node: Node) -> Iterator[Reason]:
    present = {each.tag.rpartition("}")[2] for each in node.element.iter()}
    yield from (cannot_honour(what, name) for name, what in _FEATURES.items() if name in present)
    if node.text("blockBid", NO) != NO:
        yield cannot_honour("a block bid", "blockBid")
    if (status := node.optional("status")) and (value := status.text("value")) != AVAILABLE:
        yield cannot_honour("a bid that is not simply available", f"status {value}")
    for reason in node.all("Reason"):
        reason.pass_over("text")
        if (code := reason.text("code")) != Code.REMARK:
            yield cannot_honour("a condition given as a reason", f"Reason {code}")


def _series(node: Node, identity: str, within: Interval) -> Series:
    _one_of(node, "quantity_Measure_Unit.name", Code.QUANTITY, "MAW", required=True)
    _one_of(node, "price_Measure_Unit.name", Code.PRICE, "MAW")
    _one_of(node, "currency_Unit.name", Code.CURRENCY, "EUR")
    divisible = _one_of(node, "divisible", Code.UNREADABLE, YES, NO, required=True) == YES
    periods = node.all("Period") or [node.one("Period")]
    points = tuple(point for each in periods for point in read_points(each, within, divisible))
    if len({each.interval for each in points}) < len(points):
        raise fault(Code.POSITION, "Two points are for the same time.")
    node.pass_over("marketAgreement.type", "marketAgreement.createdDateTime")
    node.pass_over("mktPSRType.psrType", "energyPrice_Measure_Unit.name")
    return Series(
        id=identity,
        auction=node.text("auction.mRID", ""),
        business_type=node.text("businessType"),
        direction=node.text("flowDirection.direction"),
        product_type=node.text("standard_MarketProduct.marketProductType", ""),
        agreement=node.text("marketAgreement.mRID", ""),
        acquiring_area=node.text("acquiring_Domain.mRID"),
        connecting_area=node.text("connecting_Domain.mRID"),
        resource=node.text("registeredResource.mRID", ""),
        exclusive=node.text("exclusiveBidsIdentification", ""),
        inclusive=node.text("inclusiveBidsIdentification", ""),
        multipart=node.text("multipartBidIdentification", ""),
        divisible=divisible,
        points=points,
    )


def _one_of(node: Node, name: str, code: Code, *allowed: str, required: bool = False) -> str:
    value = node.text(name, None if required else allowed[0])
    if value not in allowed:
        raise fault(code, f"{name} must be {' or '.join(allowed)}, and not {value!r}.")
    return value


def _check_party(node: Node, name: str, heading: Heading) -> None:
    if (party := node.text(name, heading.sender.id)) != heading.sender.id:
        raise fault(Code.SENDER, f"{name} is {party}, but a sender may bid only for itself.")
