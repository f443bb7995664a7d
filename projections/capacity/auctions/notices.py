"""What people must hear of a primary auction."""

from urllib.parse import urlencode

from gatebook.domain.capacity.auction.announcements import (
    CapacityAuctionAnnounced,
    CapacityStageReached,
    InformationPackRevised,
)
from gatebook.domain.capacity.auction.clearing import CapacityAuctionCleared, ProvisionalResult
from gatebook.domain.capacity.auction.offers import CapacityOfferAccepted, CapacityOfferWithdrawn
from gatebook.domain.capacity.auction.publication import CapacityResultsPublished
from gatebook.domain.capacity.auction.terms import CapacityStage
from gatebook.domain.capacity.auction.timetable import (
    CapacityAuctionAnnulled,
    CapacityAuctionReopened,
)
from gatebook.domain.capacity.opening import CapacityRulesSet
from gatebook.domain.capacity.rules import first_day_of
from gatebook.domain.messages import PUBLIC, Role
from gatebook.domain.quantities import FACTOR, MW
from gatebook.domain.solving import SolveStatus
from gatebook.projections.capacity.auctions.clearings import unmet_text
from gatebook.projections.capacity.auctions.timetable import Auction
from gatebook.projections.capacity.rules import local
from gatebook.projections.projection import Projection
from gatebook.projections.shared.notices import Reach, Topic
from gatebook.projections.shared.phrases import (
    amount_text,
    day_text,
)
from gatebook.projections.store import Store

projection = Projection()

RULES = Topic("capacity_rules", "/capacity/rules", Reach.CONSOLE)
TIMETABLE = Topic("capacity_auction", "/capacity/auction", Reach.MAIL)
OFFER = Topic("capacity_offer", "/capacity/offers", Reach.MAIL)
RESULT = Topic("capacity_result", "/capacity/results", Reach.MAIL)


def _tell(store: Store, topic: Topic, auction: str, news: str, body: str, to: str = PUBLIC) -> None:
    link = f"{topic.link}?{urlencode({'auction': auction})}"
    topic.tell(store, to, f"Capacity auction {auction} {news}", body, link)


def _bought(volume_kw: int, price_cents: int) -> str:
    price = amount_text(price_cents, "EUR per MW per year")
    return f"{MW.text(volume_kw)} MW cleared. The auction's price is {price}."


@projection.on(CapacityRulesSet)
def rules_set(store: Store, event: CapacityRulesSet) -> None:
    subject = f"The capacity market's rules are set from {day_text(event.from_day)}"
    RULES.tell(store, PUBLIC, subject, "An auction that is already announced keeps its rules.")


@projection.on(CapacityAuctionAnnounced)
def announced(store: Store, event: CapacityAuctionAnnounced) -> None:
    body = (
        f"It buys capacity for the year from {day_text(first_day_of(event.year))}.\n"
        f"Applications close at {local(store).time(event.qualifying.applications_close_at)}."
    )
    _tell(store, TIMETABLE, event.auction, "is open for applications", body)


@projection.on(InformationPackRevised)
def pack_revised(store: Store, event: InformationPackRevised) -> None:
    body = "Check its demand curve, its constraints and its exchange rate before you offer."
    _tell(store, TIMETABLE, event.auction, "has a new information pack", body)


@projection.on(CapacityStageReached)
def stage_reached(store: Store, event: CapacityStageReached) -> None:
    auction = store.one(Auction, event.auction)
    gate = local(store).time(auction.gate_at)
    if event.stage is CapacityStage.SUBMITTED:
        body = f"Unless the regulator approves its qualification by {gate}, it is annulled."
        _tell(store, TIMETABLE, event.auction, "waits for the regulator", body)
    elif event.stage is CapacityStage.OFFERING:
        body = f"The gate closes at {gate}. A unit that must offer and does not offers at its cap."
        _tell(store, OFFER, event.auction, "is open for offers", body)


@projection.on(CapacityOfferAccepted)
def accepted(store: Store, event: CapacityOfferAccepted) -> None:
    if event.generated:
        volume = MW.text(event.steps[-1].up_to_kw)
        line = f"{event.unit} had no valid offer in {event.auction}, and offers {volume} MW at cap."
        OFFER.tell_line(store, event.organisation, f"An offer was generated for {event.unit}", line)


@projection.on(CapacityOfferWithdrawn)
def withdrawn(store: Store, event: CapacityOfferWithdrawn) -> None:
    line = f"{event.unit} in {event.auction}: {event.reason}"
    OFFER.tell_line(store, event.organisation, f"The offer of {event.unit} is withdrawn", line)


@projection.on(CapacityAuctionCleared)
def cleared(store: Store, event: CapacityAuctionCleared) -> None:
    body = "Its results are provisional until the regulator approves them."
    _tell(store, RESULT, event.auction, "waits for the regulator", body)
    if event.report.status is not SolveStatus.OPTIMAL:
        subject = f"The result of capacity auction {event.auction} is not proven optimal"
        body = f"The solver stopped with a relative gap of {FACTOR.text(event.report.gap_ppm)}."
        RESULT.tell_desk(store, Role.OPERATOR, subject, body)


@projection.on(ProvisionalResult)
def provisional(store: Store, event: ProvisionalResult) -> None:
    volume_kw = sum(each.volume_kw for each in event.cleared)
    body = f"Of your offers, {_bought(volume_kw, event.price_cents)}"
    if event.unmet:
        body += f"\nConstraints that fell short: {unmet_text(event.unmet)}."
    _tell(store, RESULT, event.auction, "has provisional results", body, event.organisation)


@projection.on(CapacityResultsPublished)
def published(store: Store, event: CapacityResultsPublished) -> None:
    body = _bought(event.volume_kw, event.price_cents)
    _tell(store, RESULT, event.auction, "has final results", body)


@projection.on(CapacityAuctionAnnulled)
def annulled(store: Store, event: CapacityAuctionAnnulled) -> None:
    body = f"It awards nothing, and its offers are void.\nReason: {event.reason}"
    _tell(store, TIMETABLE, event.auction, "is annulled", body)


@projection.on(CapacityAuctionReopened)
def reopened(store: Store, event: CapacityAuctionReopened) -> None:
    opens = local(store).time(event.times.offers_open_at)
    body = f"Qualification stands. New offers are taken from {opens}."
    _tell(store, TIMETABLE, event.auction, "will be run again", body)
