"""DASSA's pages, in the order of their menus."""

from gatebook.adapters.console.dassa import (
    applications,
    bids,
    calendar,
    control,
    deals,
    declarations,
    delivery_data,
    dispatch,
    orders,
    positions,
    register,
    requirements,
    results,
    rules,
    runs,
    trade,
    units,
)
from gatebook.adapters.console.pages import Pages
from gatebook.adapters.console.shared.reserve_xml import xml_pages

pages = Pages(
    calendar.pages,
    results.pages,
    bids.pages,
    xml_pages("dassa", "Trading", "auctions", "day", stage="published"),
    trade.pages,
    orders.pages,
    positions.pages,
    deals.pages,
    declarations.pages,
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
