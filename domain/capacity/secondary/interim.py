"""The interim arrangement: during a planned outage, the operator enters an offsetting trade."""

from datetime import date

from gatebook.domain.calendar import ONE_DAY, Span, month_of
from gatebook.domain.capacity.messages import (
    MARKET,
    CapacityCommand,
    CapacityEvent,
    DueCommand,
    ParticipantCommand,
)
from gatebook.domain.capacity.register import TRADE, net, register
from gatebook.domain.capacity.secondary.terms import InterimNotice
from gatebook.domain.capacity.state import Capacity
from gatebook.domain.capacity.trades import CapacityTrade, TradeOrigin, extremes
from gatebook.domain.handlers import Handlers
from gatebook.domain.messages import Events
from gatebook.domain.names import Label, Slug
from gatebook.domain.parties import User
from gatebook.domain.quantities import DAY, Instant, Kw, divide_half_even
from gatebook.domain.refusals import Ground
from gatebook.domain.shared.cycles import cycle_of
from gatebook.domain.shared.units import check_not_negative
from gatebook.domain.stages import check_count
from gatebook.domain.working_days import add_working_days

handlers = Handlers[Capacity]()

BAD_OUTAGE = Ground("bad_outage", "That outage of {unit} cannot be used: {problem}.")
INTERIM_OVER = Ground("interim_over", "From {day} there are secondary auctions instead.")

LONGEST_OUTAGE_DAYS = 366
MOST_NOTICES = 240


class NotifyInterimTrade(ParticipantCommand, frozen=True):
    """Sets the obligation that a unit sheds during planned outages, from the month of `from_day`,
    or the first that there is enough notice of. Zero switches the arrangement off."""

    unit: Label
    from_day: date
    volume_kw: Kw


class InterimTradeNotified(CapacityEvent, frozen=True):
    """This holds from the month that starts on `from_day`, until a later notice takes effect."""

    organisation: Slug
    unit: Label
    from_day: date
    volume_kw: Kw


@handlers.decides(NotifyInterimTrade)
def notify(capacity: Capacity, command: NotifyInterimTrade, sender: User) -> Events:
    unit, rules = capacity.unit_of(sender, command.unit), capacity.rules
    capacity.check_in_good_standing(unit.organisation, command.unit)
    check_not_negative(command.volume_kw)
    noticed = add_working_days(capacity.today, rules.interim_notice_days, rules.holiday_regions)
    first = max(month_of(command.from_day)[0], month_of(noticed)[1] + ONE_DAY)
    if capacity.rulebook.on(first).secondary_auctions:
        raise INTERIM_OVER(day=first)
    check_count(
        "notices", len({first, *capacity.interim_notices.get(command.unit, ())}), MOST_NOTICES
    )
    yield InterimTradeNotified(unit.organisation, command.unit, first, command.volume_kw)


@handlers.applies(InterimTradeNotified)
def notified(capacity: Capacity, event: InterimTradeNotified) -> None:
    notices = capacity.interim_notices.setdefault(event.unit, {})
    notices[event.from_day] = InterimNotice(event.volume_kw)


class RecordPlannedOutage(CapacityCommand, frozen=True):
    """Records a unit's planned outage, in whole half hours."""

    unit: Label
    starts_at: Instant
    ends_at: Instant


class CancelPlannedOutage(CapacityCommand, frozen=True):
    """Takes back a planned outage that has not started."""

    unit: Label
    starts_at: Instant


class CoverOutage(DueCommand, frozen=True):
    """Falls due at the start of an outage, and of each further month of it."""

    unit: Label
    span: Span


class OutagePlanned(CapacityEvent, frozen=True):
    """A unit has a planned outage."""

    organisation: Slug
    unit: Label
    span: Span


class OutageCancelled(CapacityEvent, frozen=True):
    """A planned outage will not happen."""

    organisation: Slug
    unit: Label
    span: Span


@handlers.decides(RecordPlannedOutage)
def record_outage(capacity: Capacity, command: RecordPlannedOutage, sender: User) -> Events:
    name, span = command.unit, Span(command.starts_at, command.ends_at)
    unit = capacity.unit_of(sender, name)
    conditions = {
        f"it must end after it starts, within {LONGEST_OUTAGE_DAYS} days": (
            0 < span.length <= LONGEST_OUTAGE_DAYS * DAY
        ),
        "it must start and end on a half hour": span.is_whole_half_hours,
        "it overlaps another": not any(
            span.overlap(each) for each in capacity.outages.get(name, ())
        ),
    }
    BAD_OUTAGE.check(conditions, unit=name)
    if span.starts_at < capacity.core.now:
        for part in _by_month(capacity, Span(span.starts_at, min(span.ends_at, capacity.core.now))):
            cycle_of(capacity.core, MARKET, capacity.rules.day_at(part.starts_at))
    yield OutagePlanned(unit.organisation, name, span)


def _by_month(capacity: Capacity, span: Span) -> list[Span]:
    rules, parts, at = capacity.rules, [], span.starts_at
    while at < span.ends_at:
        parts.append(Span(at, min(span.ends_at, rules.span(*month_of(rules.day_at(at))).ends_at)))
        at = parts[-1].ends_at
    return parts


@handlers.applies(OutagePlanned)
def outage_planned(capacity: Capacity, event: OutagePlanned) -> None:
    capacity.outages.setdefault(event.unit, []).append(event.span)
    for part in _by_month(capacity, event.span):
        at = max(part.starts_at, capacity.core.now)
        capacity.core.agenda.schedule(at, CoverOutage(event.unit, part))


@handlers.decides(CancelPlannedOutage)
def cancel_outage(capacity: Capacity, command: CancelPlannedOutage, sender: User) -> Events:
    unit = capacity.unit_of(sender, command.unit)
    for span in capacity.outages.get(command.unit, ()):
        if capacity.core.now < span.starts_at == command.starts_at:
            yield OutageCancelled(unit.organisation, command.unit, span)
            return
    raise BAD_OUTAGE(unit=command.unit, problem="none that is still to come starts at that time")


@handlers.applies(OutageCancelled)
def outage_cancelled(capacity: Capacity, event: OutageCancelled) -> None:
    capacity.outages[event.unit].remove(event.span)
    for part in _by_month(capacity, event.span):
        capacity.core.agenda.cancel(CoverOutage(event.unit, part))


@handlers.decides(CoverOutage)
def cover_outage(capacity: Capacity, command: CoverOutage, sender: User) -> Events:
    """The trade is at the average price of the unit's awards, so it gives up their payment."""
    name, span = command.unit, _before_auctions(capacity, command.span)
    notices = capacity.interim_notices.get(name, {})
    day = capacity.rules.day_at(span.starts_at)
    since = max((each for each in notices if each <= day), default=None)
    if since is None or span.starts_at == span.ends_at:
        return
    volume_kw = min(notices[since].volume_kw, extremes(net(capacity, name), [span])[0])
    awards = [
        each
        for each in capacity.commitments.get(name, ())
        if each.origin is TradeOrigin.PRIMARY
        and any(held.holds(span.starts_at) for held in each.spans)
    ]
    awarded_kw = sum(each.volume_kw for each in awards)
    if min(volume_kw, awarded_kw) <= 0:
        return
    trade = CapacityTrade(
        capacity.next_id(TRADE),
        TradeOrigin.INTERIM,
        "",
        name,
        capacity.account_of(name),
        capacity.units[name].zone,
        (span,),
        -volume_kw,
        divide_half_even(sum(each.volume_kw * each.price_cents for each in awards), awarded_kw),
        divide_half_even(sum(each.volume_kw * each.rate_ppm for each in awards), awarded_kw),
    )
    yield from register(capacity, trade)


def _before_auctions(capacity: Capacity, span: Span) -> Span:
    """The arrangement ends with the first day of secondary auctions."""
    rules = capacity.rules
    day, last = rules.days_in(span)
    while day <= last and not capacity.rulebook.on(day).secondary_auctions:
        day += ONE_DAY
    ends_at = min(span.ends_at, rules.span(day, day).starts_at)
    return Span(span.starts_at, max(span.starts_at, ends_at))
