"""To be written."""

from gatebook.adapters.console.pages import Pages

pages = Pages()
