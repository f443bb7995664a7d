"""The Capacity & Trade Register, new capacity and enforcement."""

from gatebook.projections.capacity.projects import (
    enforcement,
    notices,
    positions,
    progress,
    security,
    trades,
)
from gatebook.projections.projection import Projection

projection = Projection(
    trades.projection,
    positions.projection,
    progress.projection,
    security.projection,
    enforcement.projection,
    notices.projection,
)
