"""Every page of the console. A market's pages are added here, and nowhere else."""

from gatebook.adapters.console import capacity, curtailment, dassa, flex, shared, star, units
from gatebook.adapters.console.pages import Pages

PAGES = Pages(
    units.pages,
    dassa.pages.of("dassa"),
    capacity.pages.of("capacity"),
    star.pages.of("star"),
    flex.pages.of("flex"),
    curtailment.pages.of("curtailment"),
    shared.pages,
)

MENUS = (
    "Market",
    "Trading",
    "Capacity",
    "STAR",
    "Flexibility",
    "Curtailment",
    "Operations",
    "Settlement",
    "Registration",
    "Audit",
    "You",
)
"""The headings under which pages are listed, in order."""
