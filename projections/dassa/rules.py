"""Each version of the market's rules."""

from gatebook.domain.dassa.messages import MARKET
from gatebook.domain.dassa.opening import RulesSet
from gatebook.projections.projection import Projection
from gatebook.projections.shared.rules import keep_clock, keep_rules

projection = Projection()

keep_rules(
    projection,
    MARKET,
    RulesSet,
    "Each setting of the market's rules, from the delivery day on which it applies.",
    view="rules",
)
local = keep_clock(projection, MARKET, RulesSet)
