"""The market's rules."""

from typing import Any

from litestar import Response

from gatebook.adapters.console.pages import Pages
from gatebook.adapters.console.shared.rules import show_rules
from gatebook.adapters.console.visit import Visit
from gatebook.domain.star.messages import MARKET

pages = Pages()


@pages.page("/star/rules", "STAR rules", menu="STAR")
def rules(visit: Visit) -> Response[Any]:
    return show_rules(visit, MARKET)
