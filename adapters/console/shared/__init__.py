"""The pages that belong to no one market, in the order of their menus."""

from gatebook.adapters.console.pages import Pages
from gatebook.adapters.console.shared import (
    account,
    commands,
    disputes,
    downloads,
    explanations,
    log,
    markets,
    notices,
    statements,
    uploads,
    users,
    verification,
)

pages = Pages(
    notices.pages,
    account.pages,
    commands.pages,
    downloads.pages,
    uploads.pages,
    markets.pages,
    users.pages,
    statements.pages,
    disputes.pages,
    explanations.pages,
    log.pages,
    verification.pages,
)
