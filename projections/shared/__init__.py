"""The tables and views that belong to no one market."""

from gatebook.projections.projection import Projection
from gatebook.projections.shared import (
    entries,
    exchange_rates,
    organisations,
    runs,
    statement_lines,
    statements,
    units,
    users,
)

projection = Projection(
    runs.projection,
    statements.projection,
    statement_lines.projection,
    exchange_rates.projection,
    organisations.projection,
    users.projection,
    units.projection,
    entries.projection,
)
