"""Checks a solver's selection in integers, and works out its cost and what it leaves short."""

from gatebook.domain.star.tender import Retention, Selection, Tender


def appraise(tender: Tender, retained: tuple[Retention, ...]) -> Selection:
    """Refuses a selection that breaks a rule of the auction."""
    raise NotImplementedError
