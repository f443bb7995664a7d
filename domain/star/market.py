"""Everything that STAR adds to a venue."""

from gatebook.domain.handlers import Handlers
from gatebook.domain.markets import Market, Urgency
from gatebook.domain.star import (
    amendments,
    chat,
    contracts,
    opening,
    results,
    reviews,
    schedule,
    selection,
    submissions,
    timetable,
)
from gatebook.domain.star.state import Star

handlers = Handlers[Star](
    opening.handlers,
    schedule.handlers,
    amendments.handlers,
    contracts.handlers,
    submissions.handlers,
    chat.handlers,
    reviews.handlers,
    timetable.handlers,
    selection.handlers,
    results.handlers,
)

MARKET = Market(
    "STAR",
    handlers,
    opening=(opening.SetStarRules(),),
    job_kinds=(selection.SelectOffers, selection.IndicatePrices),
    jobs={Urgency.GATE: selection.waiting_selections, Urgency.SPARE: selection.waiting_indicators},
)
