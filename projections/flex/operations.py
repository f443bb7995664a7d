"""What happens once an auction is awarded: activations, readings and feedback."""

from gatebook.projections.flex import (
    activation_notices,
    activations,
    assets,
    forecasts,
    reading_batches,
)
from gatebook.projections.projection import Projection

# A notice is worded from the row that its event has just made, so notices come last.
projection = Projection(
    activations.projection,
    assets.projection,
    forecasts.projection,
    reading_batches.projection,
    activation_notices.projection,
)
