"""The ways in which an order leaves the book unfilled: on request, at its expiry, or in silence."""

from collections.abc import Callable
from datetime import date

from gatebook.domain.book import Order, Side
from gatebook.domain.dassa.messages import DassaCommand, DassaEvent, DueCommand, ParticipantCommand
from gatebook.domain.dassa.order_entry import cancel_order, check_cancellation, reason_to_cancel
from gatebook.domain.dassa.order_events import Cancellation, ExpireOrder
from gatebook.domain.dassa.state import Dassa
from gatebook.domain.dassa.trades import cancellation
from gatebook.domain.handlers import Handlers
from gatebook.domain.messages import Audience, Events, Role
from gatebook.domain.names import Label, OptionalLabel, Slug
from gatebook.domain.parties import NOT_YOURS, User
from gatebook.domain.quantities import OUT_OF_RANGE, SECOND, Instant

handlers = Handlers[Dassa]()

LONGEST_SILENCE_SECONDS = 3600


class CancelOrder(DassaCommand, frozen=True):
    """Cancels an open order. The operator may name another organisation's."""

    roles = (Role.PARTICIPANT, Role.OPERATOR)
    order: Label
    organisation: Slug | None = None


handlers.decides_directly(CancelOrder, check_cancellation, cancel_order)


class CancelAll(DassaCommand, frozen=True):
    """Cancels an organisation's open orders: all, or those that match every field given."""

    roles = (Role.PARTICIPANT, Role.OPERATOR)
    unit: OptionalLabel = ""
    day: date | None = None
    period: int | None = None
    service: OptionalLabel = ""
    side: Side | None = None
    organisation: Slug | None = None


@handlers.decides(CancelAll)
def cancel_all(dassa: Dassa, command: CancelAll, sender: User) -> Events:
    parties = dassa.core.parties
    unit = parties.unit_of(sender, command.unit) if command.unit else None
    named = command.organisation or (unit.organisation if unit else None)
    owner = parties.organisation_of(sender, named)
    # A mistyped filter must not pass for "nothing was open".
    if unit and unit.organisation != owner:
        raise NOT_YOURS(what=f"Unit {unit.id}", organisation=owner)
    dassa.check_scope(command.day, command.period, command.service)

    def matches(order: Order) -> bool:
        day, period, service, _ = order.product
        return (
            command.unit in ("", order.unit)
            and command.day in (None, day)
            and command.period in (None, period)
            and command.service in ("", service)
            and command.side in (None, order.side)
        )

    yield from cancel_where(dassa, owner, matches, reason_to_cancel(sender, owner))


def cancel_where(
    dassa: Dassa, organisation: str, matches: Callable[[Order], bool], reason: Cancellation
) -> Events:
    for order in newest_first(dassa, organisation, matches):
        yield cancellation(order, reason)


def newest_first(dassa: Dassa, organisation: str, matches: Callable[[Order], bool]) -> list[Order]:
    # An order is stored anew when it loses its place, so they stand in order of priority.
    return list(filter(matches, reversed(dassa.orders.get(organisation, {}).values())))


@handlers.decides(ExpireOrder)
def expire_order(dassa: Dassa, command: ExpireOrder, sender: User) -> Events:
    yield cancellation(dassa.orders[command.organisation][command.order], Cancellation.EXPIRED)


class KeepAlive(ParticipantCommand, frozen=True):
    """Cancels all the sender's orders unless it is sent again in time. 0 seconds turns it off."""

    timeout_seconds: int


class KeptAlive(DassaEvent, frozen=True):
    """A user's orders will be cancelled at this time, if there is one."""

    audience = Audience.NOBODY
    user: Slug
    until: Instant | None


class CancelSilentUser(DueCommand, frozen=True):
    """Cancels the orders of a user whose heartbeat stopped."""

    user: Slug


@handlers.decides(KeepAlive)
def keep_alive(dassa: Dassa, command: KeepAlive, sender: User) -> Events:
    seconds = command.timeout_seconds
    if not 0 <= seconds <= LONGEST_SILENCE_SECONDS:
        raise OUT_OF_RANGE(value=seconds, lowest=0, highest=LONGEST_SILENCE_SECONDS)
    yield KeptAlive(sender.id, dassa.core.now + seconds * SECOND if seconds else None)


@handlers.applies(KeptAlive)
def kept_alive(dassa: Dassa, event: KeptAlive) -> None:
    if event.until is None:
        dassa.core.agenda.cancel(CancelSilentUser(event.user))
    else:
        dassa.core.agenda.schedule(event.until, CancelSilentUser(event.user))


@handlers.decides(CancelSilentUser)
def cancel_silent_user(dassa: Dassa, command: CancelSilentUser, sender: User) -> Events:
    user = dassa.core.parties.users[command.user]
    return cancel_where(
        dassa, user.organisation, lambda order: order.user == user.id, Cancellation.DISCONNECTED
    )
