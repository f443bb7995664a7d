"""The capacity market's pages, in the order of their menus."""

from gatebook.adapters.console.capacity import (
    auctions,
    projects,
    qualification,
    rules,
    secondary,
    settlement,
)
from gatebook.adapters.console.pages import Pages

pages = Pages(
    auctions.pages,
    qualification.pages,
    projects.pages,
    secondary.pages,
    settlement.pages,
    rules.pages,
)
