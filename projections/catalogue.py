"""Every table, handler and view. A market is added here, and nowhere else."""

from gatebook.projections import capacity, curtailment, dassa, flex, shared, star
from gatebook.projections.projection import Projection

_ALL = Projection(
    dassa.projection,
    capacity.projection,
    star.projection,
    flex.projection,
    curtailment.projection,
    shared.projection,
)

HISTORIES = _ALL.histories
EXTRACTS = _ALL.extracts
HANDLERS = _ALL.handlers
VIEWS = {view.name: view for view in _ALL.views}

assert len(VIEWS) == len(_ALL.views), "Two views share a name."
