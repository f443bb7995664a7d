"""An exception ends with the application that it was for, or if it is not decided in time."""

from gatebook.domain.capacity.messages import CapacityEvent
from gatebook.domain.capacity.qualification.particulars import ExceptionKind, UnitApplication
from gatebook.domain.capacity.state import Auction, Capacity
from gatebook.domain.handlers import Handlers
from gatebook.domain.messages import Events
from gatebook.domain.names import Label, Prose, Slug

handlers = Handlers[Capacity]()


class ExceptionLapsed(CapacityEvent, frozen=True):
    """A request for an exception is over. If `revoked`, so is any that was granted."""

    auction: Label
    organisation: Slug
    unit: Label
    kind: ExceptionKind
    revoked: bool
    reason: Prose


@handlers.applies(ExceptionLapsed)
def exception_lapsed(capacity: Capacity, event: ExceptionLapsed) -> None:
    auction, key = capacity.auctions[event.auction], (event.unit, event.kind)
    auction.exceptions_sought.pop(key, None)
    if event.revoked:
        auction.exceptions.pop(key, None)


def lapse_exceptions(capacity: Capacity, auction: Auction, unit: str, reason: str) -> Events:
    organisation = capacity.units[unit].organisation
    for kind in ExceptionKind:
        if (unit, kind) in auction.exceptions or (unit, kind) in auction.exceptions_sought:
            yield ExceptionLapsed(auction.id, organisation, unit, kind, True, reason)


def lapse_outgrown(capacity: Capacity, auction: Auction, application: UnitApplication) -> Events:
    """The regulator judged the costs of certain plant, which cannot be swapped for other."""
    before = auction.applications.get(application.unit)
    if before and _plant(before) != _plant(application):
        reason = "The application's candidates or initial capacity changed."
        yield from lapse_exceptions(capacity, auction, application.unit, reason)


def _plant(application: UnitApplication) -> set[tuple[str, str, int, int]]:
    return {
        (row.candidate, row.generator, row.existing_kw, row.new_kw)
        for row in application.nominations
    }


def lapse_undecided(capacity: Capacity, auction: Auction) -> Events:
    for unit, kind in list(auction.exceptions_sought):
        organisation, reason = capacity.units[unit].organisation, "It was not decided in time."
        yield ExceptionLapsed(auction.id, organisation, unit, kind, False, reason)
