"""What settlement is told: supplier units, reference prices and meter data."""

from collections.abc import Sequence
from datetime import date

from gatebook.domain.calendar import ONE_DAY
from gatebook.domain.capacity.messages import MARKET, CapacityCommand, CapacityEvent, PublicEvent
from gatebook.domain.capacity.rules import first_day_of, year_of
from gatebook.domain.capacity.state import Capacity, Supplier
from gatebook.domain.handlers import Handlers
from gatebook.domain.messages import SETTLERS, Events, Value
from gatebook.domain.names import Label, Slug
from gatebook.domain.parties import Currency, User
from gatebook.domain.quantities import Cents, Kw
from gatebook.domain.refusals import Ground
from gatebook.domain.shared.cycles import cycle_of, resettle
from gatebook.domain.shared.organisations import ALREADY_REGISTERED, participant
from gatebook.domain.shared.units import check_not_negative
from gatebook.domain.stages import UNKNOWN
from gatebook.domain.statements import Account

handlers = Handlers[Capacity]()

BAD_DATA = Ground("bad_settlement_data", "The data for {day} cannot be used: {problem}.")


class RegisterSupplier(CapacityCommand, frozen=True):
    """Registers a supplier unit, charged from today. Sent again with `last_day`, it ends."""

    unit: Label
    organisation: Slug
    zone: Label
    last_day: date | None = None


class SupplierRegistered(CapacityEvent, frozen=True):
    """A supplier unit is settled on these days."""

    unit: Label
    organisation: Slug
    zone: Label
    currency: Currency
    first_day: date
    last_day: date | None


@handlers.decides(RegisterSupplier)
def register_supplier(capacity: Capacity, command: RegisterSupplier, sender: User) -> Events:
    parties, name, today = capacity.core.parties, command.unit, capacity.today
    owner = participant(capacity.core, command.organisation).id
    parties.check_zone(command.zone)
    account = Account(owner, parties.zones[command.zone])
    before = capacity.suppliers[name][-1] if name in capacity.suppliers else None
    is_taken = before and (before.account != account or (before.last_day or today) < today)
    if is_taken or name in capacity.units or name in capacity.candidates:
        raise ALREADY_REGISTERED(what=f"Unit {name}")
    if command.last_day and command.last_day < today:
        raise BAD_DATA(day=command.last_day, problem="a supplier unit cannot end in the past")
    first_day = before.first_day if before else today
    yield SupplierRegistered(
        name, owner, command.zone, account.currency, first_day, command.last_day
    )


@handlers.applies(SupplierRegistered)
def supplier_registered(capacity: Capacity, event: SupplierRegistered) -> None:
    account = Account(event.organisation, event.currency)
    version = Supplier(account, event.first_day, capacity.core.seq, event.last_day)
    capacity.suppliers.setdefault(event.unit, []).append(version)


class ReferencePrice(Value, frozen=True):
    """The energy price of a half hour, in euro per MWh."""

    period: int
    price_cents: Cents


class RecordReferencePrices(CapacityCommand, frozen=True):
    """Records or corrects energy prices for half hours that have begun."""

    roles = SETTLERS
    day: date
    prices: tuple[ReferencePrice, ...]


class ReferencePricesRecorded(PublicEvent, frozen=True):
    """Energy prices for some half hours of a day."""

    day: date
    prices: tuple[ReferencePrice, ...]


@handlers.decides(RecordReferencePrices)
def record_prices(capacity: Capacity, command: RecordReferencePrices, sender: User) -> Events:
    _check_periods(capacity, command.day, [each.period for each in command.prices])
    yield ReferencePricesRecorded(command.day, command.prices)
    yield from resettle(capacity.core, MARKET, command.day, _last_affected(command.day))


class MeteredVolume(Value, frozen=True):
    """The loss-adjusted average of a half hour: what a unit delivered, or a supplier took.

    A unit that imports has a negative volume, and has delivered nothing.
    """

    period: int
    volume_kw: Kw


class RecordMeterData(CapacityCommand, frozen=True):
    """Records or corrects the meter data of a capacity market unit or a supplier unit."""

    roles = SETTLERS
    unit: Label
    day: date
    volumes: tuple[MeteredVolume, ...]


class MeterDataRecorded(CapacityEvent, frozen=True):
    """Meter data for some half hours of a day."""

    organisation: Slug
    unit: Label
    supplier: bool
    day: date
    volumes: tuple[MeteredVolume, ...]


@handlers.decides(RecordMeterData)
def record_meter_data(capacity: Capacity, command: RecordMeterData, sender: User) -> Events:
    name, day = command.unit, command.day
    if name in capacity.suppliers:
        supplier = capacity.suppliers[name][-1]
        if not supplier.first_day <= day <= (supplier.last_day or day):
            raise BAD_DATA(day=day, problem=f"{name} is not registered on that day")
        owner = supplier.account.organisation
    elif name in capacity.units:
        owner = capacity.units[name].organisation
    else:
        raise UNKNOWN(kind="capacity market unit or supplier unit", name=name)
    _check_periods(capacity, day, [each.period for each in command.volumes])
    for each in command.volumes if name in capacity.suppliers else ():
        check_not_negative(each.volume_kw)
    yield MeterDataRecorded(owner, name, name in capacity.suppliers, day, command.volumes)
    yield from resettle(capacity.core, MARKET, day, _last_affected(day))


def _check_periods(capacity: Capacity, day: date, periods: Sequence[int]) -> None:
    calendar = capacity.rules.trading_day(day)
    cycle_of(capacity.core, MARKET, day)
    if not periods or len(set(periods)) < len(periods):
        raise BAD_DATA(day=day, problem="it is empty, or has a period twice")
    for period in periods:
        calendar.check_period(period)
        if calendar.start_of(period) > capacity.core.now:
            raise BAD_DATA(day=day, problem=f"period {period} has not begun")


def _last_affected(day: date) -> date:
    """Stop-loss limits carry a change on to the end of the capacity year."""
    return first_day_of(year_of(day) + 1) - ONE_DAY


handlers.records(ReferencePricesRecorded, MeterDataRecorded)
