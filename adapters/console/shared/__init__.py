"""The pages that belong to no one market, in the order of their menus."""

from gatebook.adapters.console.pages import Pages
from gatebook.adapters.console.shared import (
    account,
    billing,
    commands,
    disputes,
    downloads,
    explanations,
    log,
    markets,
    notices,
    register,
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
    register.pages,
    billing.pages,
    statements.pages,
    disputes.pages,
    explanations.pages,
    log.pages,
    verification.pages,
)
