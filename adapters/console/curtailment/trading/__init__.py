"""The pages of trading and verification."""

from gatebook.adapters.console.curtailment.trading import days, lists, trades
from gatebook.adapters.console.pages import Pages

pages = Pages(days.pages, trades.pages, lists.pages)
