"""The tables and views of the curtailment market."""

from gatebook.projections.curtailment import delivery, onboarding, trading
from gatebook.projections.projection import Projection

projection = Projection(onboarding.projection, trading.projection, delivery.projection)
