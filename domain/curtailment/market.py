"""Everything that curtailment trading adds to a venue."""

from gatebook.domain.curtailment import opening
from gatebook.domain.curtailment.delivery import table as delivery
from gatebook.domain.curtailment.onboarding import table as onboarding
from gatebook.domain.curtailment.state import Curtailment
from gatebook.domain.curtailment.trading import results
from gatebook.domain.curtailment.trading import table as trading
from gatebook.domain.handlers import Handlers
from gatebook.domain.markets import Market, Urgency

handlers = Handlers[Curtailment](
    opening.handlers, onboarding.handlers, trading.handlers, delivery.handlers
)

MARKET = Market(
    "Curtailment",
    handlers,
    opening=(opening.SetCurtailmentRules(),),
    job_kinds=(results.MatchOrders,),
    jobs={Urgency.GATE: results.waiting_jobs},
)
