"""Everything that the capacity market adds to a venue."""

from gatebook.domain.capacity import enforcement, months, opening, register
from gatebook.domain.capacity.auction import announcements, clearing, offers, publication, timetable
from gatebook.domain.capacity.projects import (
    commissioning,
    milestones,
    plans,
    security,
    termination,
)
from gatebook.domain.capacity.qualification import (
    applications,
    candidates,
    exceptions,
    extensions,
    lapses,
    results,
    reviews,
)
from gatebook.domain.capacity.secondary import clearing as secondary_clearing
from gatebook.domain.capacity.secondary import interim, orders, products, reversals
from gatebook.domain.capacity.settlement import balance, data
from gatebook.domain.capacity.state import Capacity
from gatebook.domain.handlers import Handlers
from gatebook.domain.markets import Market, Urgency

handlers = Handlers[Capacity](
    opening.handlers,
    months.handlers,
    candidates.handlers,
    applications.handlers,
    exceptions.handlers,
    lapses.handlers,
    results.handlers,
    reviews.handlers,
    extensions.handlers,
    announcements.handlers,
    timetable.handlers,
    offers.handlers,
    clearing.handlers,
    publication.handlers,
    register.handlers,
    plans.handlers,
    milestones.handlers,
    security.handlers,
    commissioning.handlers,
    termination.handlers,
    enforcement.handlers,
    interim.handlers,
    products.handlers,
    orders.handlers,
    secondary_clearing.handlers,
    reversals.handlers,
    data.handlers,
    balance.handlers,
)

MARKET = Market(
    "Capacity",
    handlers,
    opening=(opening.SetCapacityRules(),),
    job_kinds=(clearing.ClearCapacityAuction,),
    jobs={Urgency.GATE: clearing.uncleared},
)
