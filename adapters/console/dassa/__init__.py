"""DASSA's pages, in the order of their menus."""

from gatebook.adapters.console.dassa import calendar
from gatebook.adapters.console.pages import Pages

pages = Pages(
    calendar.pages,
)
