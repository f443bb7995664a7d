"""DASSA's pages, in the order of their menus."""

from gatebook.adapters.console.dassa import (
    applications,
    calendar,
    control,
    delivery_data,
    dispatch,
    register,
    requirements,
    rules,
    runs,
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
    register.pages,
    runs.pages,
    delivery_data.pages,
)
