"""Each version of the market's rules."""

from gatebook.domain.curtailment.messages import MARKET
from gatebook.domain.curtailment.opening import CurtailmentRulesSet
from gatebook.projections.projection import Projection
from gatebook.projections.shared.rules import keep_clock, keep_rules

projection = Projection()

keep_rules(
    projection,
    MARKET,
    CurtailmentRulesSet,
    "Each setting of the curtailment market's rules, from the day on which it applies.",
)
local = keep_clock(projection, MARKET, CurtailmentRulesSet)
