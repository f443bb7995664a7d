"""Bilateral trades that were proposed."""

from datetime import date
from enum import StrEnum, auto

from gatebook.domain.dassa.bilateral import ProposalEnded, TradeProposed
from gatebook.domain.quantities import Cents, Instant, Kw
from gatebook.projections.history import History, Row
from gatebook.projections.projection import Projection
from gatebook.projections.store import Store
from gatebook.projections.views import (
    PRIVATE,
    View,
    columns,
)

projection = Projection()


class Status(StrEnum):
    WAITING = auto()
    APPROVED = auto()
    DECLINED = auto()
    WITHDRAWN = auto()
    EXPIRED = auto()


class Proposal(Row):
    proposal: str
    proposed_at: Instant
    proposer: str
    counterparty: str
    seller_unit: str
    buyer_unit: str
    day: date
    period: int
    service: str
    quality: str
    volume_kw: Kw
    price_cents: Cents | None
    status: Status = Status.WAITING


PROPOSALS = projection.keeps(History("dassa_proposals", Proposal, key=["proposal"]))


@projection.on(TradeProposed)
def proposed(store: Store, event: TradeProposed) -> None:
    deal = event.deal
    for period in deal.periods:
        store.add(
            Proposal(
                event.proposal,
                store.at,
                event.proposer,
                event.counterparty,
                deal.seller,
                deal.buyer,
                deal.day,
                period,
                deal.service,
                deal.quality,
                deal.volume_kw,
                deal.price_cents,
            )
        )


@projection.on(ProposalEnded)
def ended(store: Store, event: ProposalEnded) -> None:
    for proposal in store.all(Proposal, event.proposal):
        store.revise(proposal).status = Status(event.end)


projection.shows(
    View(
        "proposals",
        "Bilateral proposals and how each ended: a row for each period.",
        PRIVATE,
        PROPOSALS,
        columns(PROPOSALS),
        owners=["proposer", "counterparty"],
    )
)
