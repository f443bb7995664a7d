"""The pages of STAR, in the order of their menu."""

from gatebook.adapters.console.pages import Pages
from gatebook.adapters.console.shared.reserve_xml import xml_pages
from gatebook.adapters.console.star import auctions, contracts, offers, reports, rules

pages = Pages(
    auctions.pages,
    offers.pages,
    xml_pages("star", "STAR", "star_auctions", "auction", stage="ended"),
    reports.pages,
    contracts.pages,
    rules.pages,
)
