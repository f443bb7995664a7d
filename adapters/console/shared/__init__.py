"""The pages that belong to no one market, in the order of their menus."""

from gatebook.adapters.console.pages import Pages
from gatebook.adapters.console.shared import account, downloads, uploads, users

pages = Pages(
    account.pages,
    downloads.pages,
    uploads.pages,
    users.pages,
)
