"""The tables and views of the curtailment market."""

from gatebook.projections.curtailment import delivery, onboarding, register, rules, trading
from gatebook.projections.projection import Projection

projection = Projection(
    rules.projection,
    onboarding.projection,
    trading.projection,
    register.projection,
    delivery.projection,
)
