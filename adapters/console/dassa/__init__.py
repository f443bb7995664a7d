"""DASSA's pages, in the order of their menus."""

from gatebook.adapters.console.dassa import (
    applications,
    calendar,
    control,
    dispatch,
    requirements,
    rules,
    units,
)
from gatebook.adapters.console.pages import Pages

pages = Pages(
    calendar.pages,
    requirements.pages,
    rules.pages,
    control.pages,
    dispatch.pages,
    units.pages,
    applications.pages,
)
