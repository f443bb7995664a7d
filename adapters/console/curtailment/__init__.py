"""The pages of the curtailment market."""

from gatebook.adapters.console.curtailment import delivery, onboarding, rules, trading
from gatebook.adapters.console.pages import Pages

pages = Pages(trading.pages, onboarding.pages, delivery.pages, rules.pages)
