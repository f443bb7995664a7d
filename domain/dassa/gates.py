"""The moments of a delivery day, in the order in which they fall due."""

from datetime import date

from gatebook.domain.dassa.messages import DueCommand


class CloseAuction(DueCommand, frozen=True):
    """Freezes the bids and requirements."""

    day: date


class PublishAuction(DueCommand, frozen=True):
    """Falls due at the time of publication, or when the last lot clears if that is later."""

    day: date


class GiveUpAuction(DueCommand, frozen=True):
    """Falls due if there are still no results when trading in the first period would close."""

    day: date


class CloseTrading(DueCommand, frozen=True):
    """Ends trading in one period."""

    day: date
    period: int


class EmptyBooks(DueCommand, frozen=True):
    """Cancels more of the orders that were open when trading in a period ended."""

    day: date
    period: int


class EndDay(DueCommand, frozen=True):
    """Takes a delivered day out of the engine's memory."""

    day: date
