"""The pages of the flexibility market."""

from gatebook.adapters.console.flex import (
    accounts,
    auctions,
    backing,
    dispatches,
    envelopes,
    members,
    readings,
    results,
    rules,
    settlement,
)
from gatebook.adapters.console.pages import Pages

pages = Pages(
    auctions.pages,
    results.pages,
    members.pages,
    accounts.pages,
    dispatches.pages,
    envelopes.pages,
    settlement.pages,
    readings.pages,
    backing.pages,
    rules.pages,
)
