"""Everything that DASSA adds to a venue."""

from gatebook.domain.dassa import (
    applicants,
    applications,
    approvals,
    auction,
    bids,
    bilateral,
    books,
    cancellations,
    closing,
    cover,
    halts,
    lapses,
    opening,
    orders,
    publication,
    qualifications,
    recalls,
    requirements,
    schedule,
    trading_limits,
    transfers,
)
from gatebook.domain.dassa.delivery import corrections
from gatebook.domain.dassa.rules import ZONES
from gatebook.domain.dassa.settlement import reports, runs
from gatebook.domain.dassa.state import Dassa
from gatebook.domain.handlers import Handlers
from gatebook.domain.markets import Market, Urgency
from gatebook.domain.shared.units import DefineZone

handlers = Handlers[Dassa](
    opening.handlers,
    schedule.handlers,
    applications.handlers,
    applicants.handlers,
    approvals.handlers,
    qualifications.handlers,
    requirements.handlers,
    bids.handlers,
    auction.handlers,
    publication.handlers,
    orders.handlers,
    cancellations.handlers,
    books.handlers,
    bilateral.handlers,
    trading_limits.handlers,
    halts.handlers,
    recalls.handlers,
    lapses.handlers,
    corrections.handlers,
    cover.handlers,
    closing.handlers,
    runs.handlers,
    reports.handlers,
)
_APPLIED_DIRECTLY = {
    *books.handlers.appliers,
    publication.AuctionPublished,
    publication.ResultPublished,
    publication.Awarded,
}
assert _APPLIED_DIRECTLY.isdisjoint(kind for kind, _ in handlers.followers), (
    "A command that is decided directly runs no follower of its events."
)


MARKET = Market(
    "DASSA",
    handlers,
    opening=(*(DefineZone(*each) for each in ZONES.items()), opening.SetRules()),
    job_kinds=(auction.ClearLot,),
    jobs={Urgency.GATE: auction.uncleared_lots},
    reports=(transfers.TradeReported, recalls.RecallReported),
)
