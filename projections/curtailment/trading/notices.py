"""Notices of constraints, trades and cancellations. A batch takes many entries, but one notice."""

from collections import defaultdict
from datetime import date

from gatebook.domain.curtailment.trading.orders import CurtailmentOrdersRemoved, OrderRemoval
from gatebook.domain.curtailment.trading.posting import ConstraintAnnounced
from gatebook.domain.curtailment.trading.timetable import CurtailmentDayMatched
from gatebook.domain.curtailment.trading.verification import (
    CurtailmentTradesVerified,
    RevisionCause,
)
from gatebook.domain.messages import Role
from gatebook.domain.quantities import MONEY, MW
from gatebook.projections.curtailment.rules import local
from gatebook.projections.curtailment.trading.days import Day
from gatebook.projections.curtailment.trading.lists import listed_resources
from gatebook.projections.curtailment.trading.orders import Order, OrderStatus
from gatebook.projections.curtailment.trading.trades import Revision, Trade
from gatebook.projections.history import History, Row
from gatebook.projections.projection import Projection
from gatebook.projections.shared.notices import Reach, Topic
from gatebook.projections.shared.phrases import (
    day_text,
    lines_text,
)
from gatebook.projections.store import Store

projection = Projection()

CONSTRAINT = Topic("constraint", "/curtailment/days", Reach.MAIL)
ORDER = Topic("order", "/curtailment/days", Reach.MAIL)
TRADE = Topic("trade", "/curtailment/trades", Reach.MAIL)
CANCELLATION = Topic("cancellation", "/curtailment/trades", Reach.SMS)
TRADED_LIST = Topic("traded_list", "/curtailment/lists", Reach.MAIL)

_DROPPED = {
    OrderRemoval.SUSPENDED: "your organisation is suspended",
    OrderRemoval.NOT_QUALIFIED: "the resource is no longer qualified",
    OrderRemoval.NOT_LISTED: "the new lists do not let the resource trade on that side",
}
_CAUSES = {
    RevisionCause.CONSTRAINT_GONE: "its constraint is no longer forecast",
    RevisionCause.RESOURCE_MOVED: "one side is no longer under the constraint",
    RevisionCause.WINDOW_MOVED: "the constraint's window has moved",
}


class Told(Row):
    """The latest posting of a day's lists of which an organisation has heard."""

    day: date
    organisation: str
    posting: int


projection.keeps(History("curtailment_constraints_told", Told, key=["day", "organisation"]))


@projection.on(ConstraintAnnounced)
def announced(store: Store, event: ConstraintAnnounced) -> None:
    day, posting = event.day, store.one(Day, event.day).postings
    subject = f"Constraints are forecast for {day_text(day)}"
    body = (
        "Your resources can trade under them. The day's page has each window and your maximum.\n"
        f"Bids and offers close at {local(store).clock(event.deadline_at)} on the day before."
    )
    for owner in dict.fromkeys(each.organisation for each in event.listed):
        earlier = store.all(Told, day, owner)
        if not earlier or earlier[0].posting < posting:
            again = "\nThe lists have changed, so check your orders." if earlier else ""
            store.put(Told(day, owner, posting))
            CONSTRAINT.tell(store, owner, subject, body + again, f"{CONSTRAINT.link}/{day}")


@projection.on(CurtailmentOrdersRemoved)
def removed(store: Store, event: CurtailmentOrdersRemoved) -> None:
    if why := _DROPPED.get(event.reason):
        subject = f"The orders of {event.resource} for {day_text(event.day)} are removed"
        ORDER.tell_line(store, event.organisation, subject, f"{subject}, as {why}.")


@projection.on(CurtailmentDayMatched)
def matched(store: Store, event: CurtailmentDayMatched) -> None:
    day, clock, named = event.day, local(store).clock, day_text(event.day)
    lines: defaultdict[str, list[str]] = defaultdict(list)
    unmatched: set[str] = set()
    for resource in listed_resources(store, day):
        orders = store.all(Order, day, resource)
        unmatched |= {each.organisation for each in orders if each.status is OrderStatus.UNMATCHED}
        for trade in sorted(store.all(Trade, day, resource), key=_age):
            terms = (
                f"up to {MW.text(trade.peak_kw)} MW under {trade.constraint}, from "
                f"{clock(trade.starts_at)} to {clock(trade.ends_at)}, at "
                f"£{MONEY.text(trade.availability_price_cents)}/MW/h and "
                f"£{MONEY.text(trade.utilisation_price_cents)}/MWh."
            )
            lines[trade.buyer].append(f"{trade.trade}: {trade.buyer_resource} buys {terms}")
            lines[trade.seller].append(f"{trade.trade}: {trade.seller_resource} sells {terms}")
    for owner, own in lines.items():
        subject = f"You have {_trades(len(own))} for {named}"
        TRADE.tell(store, owner, subject, lines_text(own), f"{TRADE.link}?day={day}")
    for owner in sorted(unmatched - lines.keys()):
        subject = f"None of your orders for {named} traded"
        ORDER.tell(store, owner, subject, "Your places stay as they were.", f"{ORDER.link}/{day}")
    body = f"Matching made {_trades(event.trades)}."
    if not event.complete:
        body += " The day began before it had finished."
        TRADE.tell_desk(store, Role.OPERATOR, f"Matching for {named} did not finish", body)
    _tell_host(store, day, f"The traded lists for {named} are ready", body)


@projection.on(CurtailmentTradesVerified)
def verified(store: Store, event: CurtailmentTradesVerified) -> None:
    day, clock, named = event.day, local(store).clock, day_text(event.day)
    lost: defaultdict[str, list[Revision]] = defaultdict(list)
    for row in sorted(store.all(Revision, day, store.one(Day, day).updates), key=_age):
        lost[row.trade].append(row)
    lines: defaultdict[str, list[str]] = defaultdict(list)
    for trade, rows in lost.items():
        times = " and ".join(f"from {clock(r.starts_at)} to {clock(r.ends_at)}" for r in rows)
        for owner in (rows[0].buyer, rows[0].seller):
            lines[owner].append(f"{trade} is cancelled {times}, as {_CAUSES[rows[0].cause]}.")
    for owner, own in lines.items():
        subject = f"{_trades(len(own))} for {named} cancelled or shortened"
        CANCELLATION.tell(store, owner, subject, lines_text(own), f"{CANCELLATION.link}?day={day}")
    if lost:
        body = f"Verification cancelled or shortened {_trades(len(lost))}."
        _tell_host(store, day, f"The traded lists for {named} have changed", body)


def _tell_host(store: Store, day: date, subject: str, body: str) -> None:
    link = f"{TRADED_LIST.link}?day={day}"
    TRADED_LIST.tell(store, store.one(Day, day).host, subject, body, link)


def _age(row: Row) -> tuple[int, int]:
    return row.first_seq, row.ordinal


def _trades(count: int) -> str:
    return f"{count:,} trade{'' if count == 1 else 's'}"
