"""The four bidding obligations, which one supplier's offers for one auction must meet."""

from collections.abc import Sequence

from gatebook.domain.messages import Value
from gatebook.domain.names import Prose
from gatebook.domain.star.offers import OfferLine
from gatebook.domain.star.rules import StarRules


class Breach(Value, frozen=True):
    """A failed obligation: the offers at fault, and all that are rejected for it.

    For a gap, `remedy` is an offer that would close it.
    """

    obligation: int
    message: Prose
    at_fault: tuple[int, ...]
    rejected: tuple[int, ...]
    remedy: OfferLine | None = None


def breaches(offers: Sequence[OfferLine], rules: StarRules, cipu_start_kw: int) -> list[Breach]:
    """`cipu_start_kw` is the most that the smallest R3 CIPU offer may be, by the contract."""
    return []
