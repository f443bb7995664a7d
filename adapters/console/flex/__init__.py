"""The pages of the flexibility market."""

from gatebook.adapters.console.flex import market, operations
from gatebook.adapters.console.pages import Pages

pages = Pages(market.pages, operations.pages)
