"""Every page of the console. A market's pages are added here, and nowhere else."""

from gatebook.adapters.console import capacity, dassa, shared
from gatebook.adapters.console.pages import Pages

PAGES = Pages(dassa.pages, capacity.pages, shared.pages)

MENUS = (
    "Market",
    "Trading",
    "Capacity",
    "Operations",
    "Settlement",
    "Registration",
    "Audit",
    "You",
)
"""The headings under which pages are listed, in order."""
