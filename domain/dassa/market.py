"""Everything that DASSA adds to a venue."""

from collections.abc import Iterator

from gatebook.domain.dassa import (
    applicants,
    applications,
    approvals,
    auction,
    bids,
    bilateral,
    cancellations,
    closing,
    cover,
    halts,
    lapses,
    order_events,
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
from gatebook.domain.dassa.settlement import reports, runs
from gatebook.domain.dassa.state import Dassa
from gatebook.domain.handlers import Handlers
from gatebook.domain.messages import Job

handlers = Handlers[Dassa](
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
    order_events.handlers,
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

REPORTS = (transfers.TradeReported, recalls.RecallReported)
"""Events that only the public feed carries, as its view of one in the log."""

JOBS = (auction.ClearLot,)


def jobs(dassa: Dassa) -> Iterator[Job]:
    return auction.uncleared_lots(dassa)
