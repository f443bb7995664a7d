"""Everything that curtailment trading adds to a venue."""

from gatebook.domain.curtailment import host, opening
from gatebook.domain.curtailment.delivery import completion, duties, execution, readings, reports
from gatebook.domain.curtailment.onboarding import applications, assets, documents, eligibility
from gatebook.domain.curtailment.state import Curtailment
from gatebook.domain.curtailment.trading import orders, posting, results, timetable, verification
from gatebook.domain.handlers import Handlers
from gatebook.domain.markets import Market, Urgency

handlers = Handlers[Curtailment](
    opening.handlers,
    host.handlers,
    documents.handlers,
    applications.handlers,
    assets.handlers,
    eligibility.handlers,
    posting.handlers,
    orders.handlers,
    timetable.handlers,
    results.handlers,
    verification.handlers,
    duties.handlers,
    execution.handlers,
    readings.handlers,
    reports.handlers,
    completion.handlers,
)

MARKET = Market(
    "Curtailment",
    handlers,
    opening=(opening.SetCurtailmentRules(),),
    job_kinds=(results.MatchOrders,),
    jobs={Urgency.GATE: results.waiting_jobs},
)
