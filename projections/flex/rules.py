"""Each version of the market's rules."""

from gatebook.domain.flex.messages import MARKET
from gatebook.domain.flex.opening import FlexRulesSet
from gatebook.projections.projection import Projection
from gatebook.projections.shared.rules import keep_rules

projection = Projection()

keep_rules(
    projection,
    MARKET,
    FlexRulesSet,
    "Each setting of the flexibility market's rules, from the day on which it applies.",
)
