"""Each primary auction from its announcement to its results."""

from gatebook.projections.capacity.auctions import (
    clearings,
    notices,
    offers,
    results,
    timetable,
)
from gatebook.projections.projection import Projection

projection = Projection(
    timetable.projection,
    offers.projection,
    clearings.projection,
    results.projection,
    notices.projection,
)
