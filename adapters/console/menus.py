"""The menu: the pages that a role may open, under their headings."""

from collections.abc import Collection
from typing import NamedTuple

from gatebook.adapters.console.pages import Route
from gatebook.projections.wording import wording_of


class Menu(NamedTuple):
    heading: str
    routes: list[Route]
    folds: str = ""
    """The market whose pages these are, if they show only while one of them is open."""


def menus_of(routes: Collection[Route], headings: Collection[str]) -> list[Menu]:
    """With several markets, each is one folding heading, so that the menu fits on a screen."""
    markets = list(dict.fromkeys(route.market for route in routes if route.market))
    folded = markets if len(markets) > 1 else []
    by_market = [
        Menu(wording_of(name).title, [route for route in routes if route.market == name], name)
        for name in folded
    ]
    by_heading = [
        Menu(name, [route for route in routes if route.menu == name and route.market not in folded])
        for name in headings
    ]
    return [menu for menu in (*by_market, *by_heading) if menu.routes]
