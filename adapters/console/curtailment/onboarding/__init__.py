"""The pages on which organisations and assets join the market, and its rules."""

from gatebook.adapters.console.curtailment.onboarding import applications, assets, rules, sheets
from gatebook.adapters.console.pages import Pages

pages = Pages(applications.pages, assets.pages, sheets.pages, rules.pages)
