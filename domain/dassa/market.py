"""Everything that DASSA adds to a venue."""

from collections.abc import Iterator

from gatebook.domain.dassa import (
    auction,
    bids,
    bilateral,
    cancellations,
    closing,
    cover,
    dispatches,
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
from gatebook.domain.dassa.state import Dassa
from gatebook.domain.handlers import Handlers
from gatebook.domain.messages import Job

handlers = Handlers[Dassa](
    schedule.handlers,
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
    dispatches.handlers,
    cover.handlers,
    closing.handlers,
)

REPORTS = (transfers.TradeReported, recalls.RecallReported)
"""Events that only the public feed carries, as its view of one in the log."""

JOBS = (auction.ClearLot,)


def jobs(dassa: Dassa) -> Iterator[Job]:
    return auction.uncleared_lots(dassa)
