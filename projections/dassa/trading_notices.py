"""DASSA's other notices of trading. An entry makes one of a kind for each organisation."""

from gatebook.domain.dassa.bilateral import ProposalEnd, ProposalEnded, TradeProposed
from gatebook.domain.dassa.order_events import Cancellation, OrderCancelled
from gatebook.domain.dassa.recalls import TradeRecalled
from gatebook.domain.quantities import MW
from gatebook.projections.dassa.notices import periods_text
from gatebook.projections.dassa.trade_notices import at_price
from gatebook.projections.projection import Projection
from gatebook.projections.shared.notices import Reach, Topic
from gatebook.projections.shared.phrases import day_text
from gatebook.projections.store import Store

projection = Projection()

PROPOSAL = Topic("proposal", "/deals", Reach.MAIL)
RECALL = Topic("recall", "/trades", Reach.SMS)
CANCELLATION = Topic("cancellation", "/orders", Reach.MAIL)


@projection.on(TradeProposed)
def proposed(store: Store, event: TradeProposed) -> None:
    deal = event.deal
    body = (
        f"{deal.seller} would sell {MW.text(deal.volume_kw)} MW of {deal.service} to {deal.buyer}"
        f"{at_price(deal.price_cents)}, in {periods_text(deal.periods)} of {day_text(deal.day)}. "
        "Approve or decline it before trading closes."
    )
    subject = f"{event.proposer} proposes a trade, {event.proposal}"
    PROPOSAL.tell(store, event.counterparty, subject, body)


@projection.on(ProposalEnded)
def proposal_ended(store: Store, event: ProposalEnded) -> None:
    """Whoever ended it knows already."""
    subject = f"Proposal {event.proposal} was {event.end}"
    if event.end is ProposalEnd.EXPIRED:
        subject = f"Proposal {event.proposal} expired"
    if event.end is not ProposalEnd.WITHDRAWN:
        line = f"{subject}. You made it to {event.counterparty}."
        PROPOSAL.tell_line(store, event.proposer, subject, line)
    if event.end in (ProposalEnd.WITHDRAWN, ProposalEnd.EXPIRED):
        line = f"{subject}. It came from {event.proposer}."
        PROPOSAL.tell_line(store, event.counterparty, subject, line)


@projection.on(TradeRecalled)
def recalled(store: Store, event: TradeRecalled) -> None:
    body = (
        f"{MW.text(event.volume_kw)} MW of {event.service} in period {event.period} of "
        f"{day_text(event.day)} went back from {event.buyer.unit or 'the operator'} to "
        f"{event.seller.unit or 'the operator'}.\nReason: {event.reason}"
    )
    for organisation in dict.fromkeys((event.buyer.organisation, event.seller.organisation)):
        RECALL.tell(store, organisation, f"Trade {event.trade} is recalled", body)


@projection.on(OrderCancelled)
def cancelled(store: Store, event: OrderCancelled) -> None:
    if event.reason is Cancellation.UNCOVERED:
        subject = f"Order {event.order} is cancelled for want of cover"
        line = (
            f"{event.order}: {MW.text(event.volume_kw)} MW left the book, as the unit's position "
            "or qualification no longer covers it."
        )
        CANCELLATION.tell_line(store, event.organisation, subject, line)
