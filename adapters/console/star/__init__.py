"""The pages of STAR."""

from gatebook.adapters.console.pages import Pages

pages = Pages()
