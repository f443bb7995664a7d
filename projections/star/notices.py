"""What STAR tells people, and the offer report that each save and each check brings."""

from urllib.parse import urlencode

from gatebook.domain.messages import PUBLIC, Role
from gatebook.domain.quantities import MONEY, Instant
from gatebook.domain.solving import SolveStatus
from gatebook.domain.star.amendments import StarAuctionAmended
from gatebook.domain.star.chat import ChatMessageSent
from gatebook.domain.star.contracts import SupplierContractSet
from gatebook.domain.star.offers import OfferStatus
from gatebook.domain.star.results import StarAuctionEnded
from gatebook.domain.star.schedule import StarAuctionOpened
from gatebook.domain.star.selection import OffersSelected, PricesIndicated
from gatebook.domain.star.state import StarStage
from gatebook.domain.star.submissions import ObligationsChecked, OffersSaved, OfferStatusSet
from gatebook.domain.star.timetable import StarAuctionCancelled, StarStageReached
from gatebook.projections.history import History, Row
from gatebook.projections.projection import Projection
from gatebook.projections.shared.notices import Reach, Topic
from gatebook.projections.shared.phrases import (
    MOST_LINES,
    Local,
    day_text,
    lines_text,
)
from gatebook.projections.star.auctions import StarAuction
from gatebook.projections.star.lines import mw_text, numbers_text
from gatebook.projections.star.offers import Bidder, StarOffer
from gatebook.projections.star.results import SelectedPart, demand_text
from gatebook.projections.store import Store
from gatebook.projections.views import SEALED, View, columns, entry_column

projection = Projection()

REPORT = Topic("offer_report", "/star/offer-report", Reach.MAIL)
CALENDAR = Topic("star_calendar", "/star/calendar", Reach.MAIL)
CONTRACT = Topic("star_contract", "/star/contracts", Reach.MAIL)
CHAT = Topic("star_chat", "/star/calendar", Reach.MAIL)
REVIEW = Topic("star_review", "/star/calendar", Reach.MAIL)
RESULT = Topic("star_result", "/star/results", Reach.MAIL)
INDICATORS = Topic("star_result", "/star/results", Reach.CONSOLE)


class OfferReport(Row):
    auction: str
    organisation: str
    at: Instant
    occasion: str
    offers: int


REPORTS = projection.keeps(
    History("star_offer_reports", OfferReport, indexed=["organisation", "auction"])
)


def _overview(auction: str) -> str:
    return f"/star/offers?{urlencode({'auction': auction})}"


def _report(store: Store, auction: str, supplier: str, occasion: str, lines: list[str]) -> None:
    """A save that is checked at once brings one report."""
    so_far, key = store.gathered, (supplier, f"{REPORT.name} {auction}")
    count = len(store.all(StarOffer, auction, supplier))
    if key in so_far:
        report, notice = so_far[key]
        report.occasion += f" and {occasion}"
    else:
        query = urlencode({"auction": auction, "supplier": supplier, "seq": store.seq})
        report = OfferReport(auction, supplier, store.at, occasion, count)
        store.add(report)
        notice = REPORT.tell(store, supplier, "", "", f"{REPORT.link}?{query}")
        so_far[key] = report, notice
    notice.subject = f"Offer report for {auction}: {report.occasion}"
    notice.body = "\n".join([f"Offers in the set: {count:,}.", *lines])


@projection.on(OffersSaved)
def saved(store: Store, event: OffersSaved) -> None:
    _report(store, event.auction, event.organisation, "saved", [])


@projection.on(ObligationsChecked)
def checked(store: Store, event: ObligationsChecked) -> None:
    lines = [f"Obligation {e.obligation}: {e.message}" for e in event.breaches[:MOST_LINES]]
    verdict = lines or ["They meet the bidding obligations."]
    _report(store, event.auction, event.organisation, "validated", verdict)


@projection.on(OfferStatusSet)
def status_set(store: Store, event: OfferStatusSet) -> None:
    """The report tells of a failed check, and the chat of the operator's own reasons."""
    reported = (event.organisation, f"{REPORT.name} {event.auction}") in store.gathered
    if event.status is OfferStatus.REJECTED and not (reported or event.reviewed):
        subject = f"Offers for {event.auction} are rejected"
        body = f"Offers: {numbers_text(event.offers)}.\nReason: {event.reason}"
        REVIEW.tell(store, event.organisation, subject, body, _overview(event.auction))


@projection.on(SupplierContractSet)
def contract_set(store: Store, event: SupplierContractSet) -> None:
    lines = (f"{e.delivery_type}: {', '.join(e.products)}" for e in event.contract.frameworks)
    body = "\n".join(lines) or "You may offer nothing."
    CONTRACT.tell(store, event.organisation, "Your reserve contracts are recorded", body)


@projection.on(ChatMessageSent)
def message_sent(store: Store, event: ChatMessageSent) -> None:
    if event.from_operator:
        subject = f"The operator wrote about {event.period}"
        CHAT.tell(store, event.organisation, subject, event.text, _overview(event.period))
    else:
        subject = f"{event.organisation} wrote about {event.period}"
        CHAT.tell_desk(store, Role.OPERATOR, subject, "Read it in the chat.")


def _timetable(store: Store, name: str) -> str:
    auction = store.one(StarAuction, name)
    return (
        f"Delivery is from {day_text(auction.first_day)} to {day_text(auction.last_day)}. "
        f"The gate closes at {Local(auction.time_zone).time(auction.gate_at)}."
    )


@projection.on(StarAuctionOpened)
def opened(store: Store, event: StarAuctionOpened) -> None:
    """First rounds follow the calendar, and need no notice."""
    terms = event.terms
    if not terms.is_first_round:
        body = f"It buys {demand_text(terms.demand)}.\n{_timetable(store, terms.auction)}"
        CALENDAR.tell(store, PUBLIC, f"A second round is open for {terms.period}", body)


@projection.on(StarAuctionAmended)
def amended(store: Store, event: StarAuctionAmended) -> None:
    name, demand = event.terms.auction, demand_text(event.terms.demand) or "nothing"
    body = f"It buys {demand}.\n{_timetable(store, name)}\nReason: {event.reason}"
    CALENDAR.tell(store, PUBLIC, f"Auction {name} has changed", body)


@projection.on(StarAuctionCancelled)
def cancelled(store: Store, event: StarAuctionCancelled) -> None:
    body = f"It awards nothing.\nReason: {event.reason}"
    CALENDAR.tell(store, PUBLIC, f"Auction {event.auction} is cancelled", body)


@projection.on(StarStageReached)
def stage_reached(store: Store, event: StarStageReached) -> None:
    if event.stage is StarStage.REVIEWING:
        body = "Offers that are checked, and that you do not reject, will be accepted."
        REVIEW.tell_desk(store, Role.OPERATOR, f"Offers for {event.auction} await review", body)


@projection.on(OffersSelected)
def selected(store: Store, event: OffersSelected) -> None:
    lines = ["It becomes final when you end the auction, or when results are due."]
    if event.report.status is not SolveStatus.OPTIMAL:
        lines.append("The solver did not prove it to be the cheapest.")
    if event.selection.shortfalls:
        lines.append("It leaves some of the demand short.")
    subject = f"The selection for {event.auction} is ready"
    REVIEW.tell_desk(store, Role.OPERATOR, subject, "\n".join(lines))


@projection.on(StarAuctionEnded)
def ended(store: Store, event: StarAuctionEnded) -> None:
    name = event.auction
    for supplier in sorted(each.organisation for each in store.all(Bidder, name) if each.offers):
        own = (each for each in store.all(SelectedPart, name) if each.organisation == supplier)
        lines = [
            f"Offer {e.offer} is retained for {mw_text(e.volume_kw)} of {e.product} ({e.tariff}) "
            f"at {MONEY.text(e.price_cents)} EUR/MW/h."
            for e in own
        ]
        body = lines_text(lines) or "None of your offers is retained."
        RESULT.tell(store, supplier, f"Auction {name} has ended", body, _overview(name))


@projection.on(PricesIndicated)
def indicated(store: Store, event: PricesIndicated) -> None:
    """They come in batches, and only the last brings a notice."""
    own = store.all(StarOffer, event.auction, event.organisation)
    if all(e.indicator_proven is not None for e in own if e.status is OfferStatus.ACCEPTED):
        subject = f"Price indicators for {event.auction} are ready"
        body = "Each shows how much cheaper a losing offer would have had to be."
        INDICATORS.tell(store, event.organisation, subject, body, _overview(event.auction))


projection.shows(
    View(
        "star_offer_reports",
        "Each save and each validation. Its report is the offer set as of that entry.",
        SEALED,
        REPORTS,
        [entry_column(REPORTS), *columns(REPORTS)],
    )
)
