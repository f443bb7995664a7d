"""The pages on which organisations and assets join the market."""

from gatebook.adapters.console.curtailment.onboarding import applications, assets, sheets
from gatebook.adapters.console.pages import Pages

pages = Pages(applications.pages, assets.pages, sheets.pages)
