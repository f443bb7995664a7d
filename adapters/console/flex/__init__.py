"""The pages of the flexibility market."""

from gatebook.adapters.console.flex import (
    accounts,
    auctions,
    backing,
    members,
    operations,
    readings,
    results,
)
from gatebook.adapters.console.pages import Pages

pages = Pages(
    auctions.pages,
    results.pages,
    members.pages,
    accounts.pages,
    operations.pages,
    readings.pages,
    backing.pages,
)
