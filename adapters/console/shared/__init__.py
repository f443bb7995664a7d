"""The pages that belong to no one market, in the order of their menus."""

from gatebook.adapters.console.pages import Pages
from gatebook.adapters.console.shared import account, downloads

pages = Pages(
    account.pages,
    downloads.pages,
)
