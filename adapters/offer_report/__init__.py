"""STAR's offer report: a supplier's offer set as it stood, or all the offers of some days."""

from gatebook.adapters.offer_report.contents import SCOPE, Report, Scope
from gatebook.adapters.offer_report.export import write_report

__all__ = ["SCOPE", "Report", "Scope", "write_report"]
