"""The market's rules, and its de-rating curves."""

from typing import Any

from litestar import Response

from gatebook.adapters.console.listings import listing
from gatebook.adapters.console.pages import Pages
from gatebook.adapters.console.shared.rules import chosen_version, show_rules
from gatebook.adapters.console.visit import Visit
from gatebook.domain.capacity.messages import MARKET

pages = Pages()


@pages.page("/capacity/rules", "Capacity rules", menu="Capacity")
def rules(visit: Visit) -> Response[Any]:
    curves = listing(
        visit,
        "capacity_technology_classes",
        "technology_class technology up_to_mw factor increase_tolerance decrease_tolerance",
        where={"from_day": chosen_version(visit, MARKET)},
        size=200,
    )
    return show_rules(visit, MARKET, curves=curves)
