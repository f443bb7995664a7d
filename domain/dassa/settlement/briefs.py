"""What a worker is told for a run, besides the log: the rules, and the register as it stood."""

from datetime import date

from gatebook.domain.calendar import TradingDay
from gatebook.domain.dassa.rules import Rules
from gatebook.domain.dassa.state import Dassa, Grant
from gatebook.domain.ledger import Run
from gatebook.domain.messages import Value
from gatebook.domain.parties import Technology, Unit
from gatebook.domain.statements import Account


class Provider(Value, frozen=True):
    """A unit. Each list of suspension times alternates between a start and an end."""

    unit: str
    account: Account
    zone: str
    technology: Technology
    capacity_kw: int
    priority_dispatch: bool
    grants: dict[str, tuple[Grant, ...]]
    suspensions: tuple[tuple[int, ...], ...]

    def grant_at(self, service: str, instant: int) -> Grant | None:
        """The unit's qualification at that time, if it had one and was not suspended."""
        for times in self.suspensions:
            if sum(at <= instant for at in times) % 2:
                return None
        for grant in reversed(self.grants.get(service, ())):
            if grant.since <= instant:
                return grant if grant.usable_kw else None
        return None


class Brief(Value, frozen=True):
    days: dict[date, tuple[TradingDay, Rules]]
    providers: dict[str, Provider]


def brief_for(dassa: Dassa, run: Run) -> Brief:
    """It holds nothing from after the run's last day, so it is the same whenever it is made."""
    days = {
        day: (record.calendar, dassa.rules_on(day))
        for day, record in dassa.records.items()
        if run.first_day <= day <= run.last_day
    }
    until = days[run.last_day][0].ends_at
    providers = (_provider(dassa, unit, until) for unit in dassa.core.parties.units.values())
    return Brief(days, {each.unit: each for each in providers if each.grants})


def _provider(dassa: Dassa, unit: Unit, until: int) -> Provider:
    parties = dassa.core.parties
    grants = {
        service: tuple(grant for grant in history if grant.since < until)
        for service, history in dassa.grants.get(unit.id, {}).items()
        if history[0].since < until
    }
    suspensions = (
        tuple(at for at in each.suspension_times if at < until)
        for each in (unit, parties.organisations[unit.organisation])
    )
    return Provider(
        unit.id,
        Account(unit.organisation, parties.zones[unit.zone]),
        unit.zone,
        unit.technology,
        unit.capacity_kw,
        unit.priority_dispatch,
        grants,
        tuple(filter(None, suspensions)),
    )
