"""Self-lapse: a holder gives notice that it will not meet an obligation."""

from datetime import date

from gatebook.domain.dassa.checks import OVER_POSITION
from gatebook.domain.dassa.cover import cancel_uncovered
from gatebook.domain.dassa.messages import DassaEvent, ParticipantCommand
from gatebook.domain.dassa.positions import Position
from gatebook.domain.dassa.state import Dassa, gate_closed
from gatebook.domain.dassa.trades import use_new_room
from gatebook.domain.dassa.transfers import Right
from gatebook.domain.handlers import Handlers
from gatebook.domain.messages import Events
from gatebook.domain.names import Label, OptionalLabel, Slug
from gatebook.domain.parties import User
from gatebook.domain.quantities import MW, Kw
from gatebook.domain.shared.units import check_positive

handlers = Handlers[Dassa]()


class SelfLapse(ParticipantCommand, frozen=True):
    """Lapses part or all of what a unit holds, until an hour before delivery. It is final."""

    unit: Label
    day: date
    period: int
    service: Label
    volume_kw: Kw
    quality: OptionalLabel = ""


class Lapsed(DassaEvent, frozen=True):
    """A holder will not provide this volume, and can no longer sell it."""

    day: date
    period: int
    service: Label
    quality: OptionalLabel
    unit: Label
    organisation: Slug
    zone: Label
    volume_kw: Kw
    rights: tuple[Right, ...]


@handlers.decides(SelfLapse)
def self_lapse(dassa: Dassa, command: SelfLapse, sender: User) -> Events:
    unit = dassa.core.parties.unit_of(sender, command.unit)
    product = dassa.product(command.day, command.period, command.service, command.quality)
    if dassa.core.now >= product.period.lapse_closes_at:
        raise gate_closed(product, "lapsing", product.period.lapse_closes_at)
    volume_kw = command.volume_kw
    check_positive(volume_kw)
    position = product.positions.get(unit.id, Position())
    if volume_kw > position.firm_kw:
        free = MW.text(position.firm_kw)
        raise OVER_POSITION(unit=unit.id, free=free, product=product, mw=MW.text(volume_kw))
    rights = position.lowest_paid(volume_kw)
    yield Lapsed(*product.key, unit.id, unit.organisation, unit.zone, volume_kw, rights)
    if position.selling_kw > position.firm_kw:
        yield from cancel_uncovered(dassa, unit)
    yield from use_new_room(dassa, product)


@handlers.applies(Lapsed)
def lapsed(dassa: Dassa, event: Lapsed) -> None:
    product = dassa.products[event.day, event.period, event.service, event.quality]
    position = product.positions[event.unit]
    position.lapsed_kw += event.volume_kw
    position.remove_rights(event.rights)
    product.limits.count(event.zone, 0, event.volume_kw)
