"""The tables and views that belong to no one market."""

from gatebook.projections.projection import Projection
from gatebook.projections.shared import (
    announcements,
    cycles,
    entries,
    exchange_rates,
    notices,
    organisations,
    personal_data,
    register,
    runs,
    statement_lines,
    statements,
    units,
    users,
)

projection = Projection(
    register.projection,
    cycles.projection,
    runs.projection,
    statements.projection,
    statement_lines.projection,
    exchange_rates.projection,
    organisations.projection,
    users.projection,
    units.projection,
    notices.projection,
    announcements.projection,
    personal_data.projection,
    entries.projection,
)
