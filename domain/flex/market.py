"""Everything that the flexibility market adds to a venue."""

from gatebook.domain.flex import (
    assessments,
    auctions,
    bids,
    billing,
    custody,
    dispatches,
    envelopes,
    members,
    opening,
    results,
    sites,
)
from gatebook.domain.flex.state import Flex
from gatebook.domain.handlers import Handlers
from gatebook.domain.markets import Market, Urgency

handlers = Handlers[Flex](
    opening.handlers,
    members.handlers,
    sites.handlers,
    auctions.handlers,
    bids.handlers,
    results.handlers,
    dispatches.handlers,
    envelopes.handlers,
    assessments.handlers,
    billing.handlers,
    custody.handlers,
)

MARKET = Market(
    "Flexibility",
    handlers,
    opening=(opening.SetFlexRules(),),
    job_kinds=(assessments.Assess, custody.EraseSite),
    jobs={Urgency.DATA: assessments.waiting_jobs},
)
