"""The pages of delivery and settlement."""

from gatebook.adapters.console.curtailment.delivery import execution, reports
from gatebook.adapters.console.pages import Pages

pages = Pages(execution.pages, reports.pages)
