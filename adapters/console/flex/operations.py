"""The pages for what happens once an auction is awarded."""

from gatebook.adapters.console.flex import dispatches, envelopes, settlement
from gatebook.adapters.console.pages import Pages

pages = Pages(dispatches.pages, envelopes.pages, settlement.pages)
