"""Setting the rules. The first use opens the market."""

from datetime import date

from gatebook.domain.calendar import month_of
from gatebook.domain.capacity.messages import CapacityCommand, PublicEvent
from gatebook.domain.capacity.months import CapacityMonthBegan
from gatebook.domain.capacity.rules import (
    ZONES,
    CapacityRuleChanges,
    CapacityRules,
)
from gatebook.domain.capacity.state import Capacity
from gatebook.domain.handlers import Handlers
from gatebook.domain.messages import Events
from gatebook.domain.parties import User
from gatebook.domain.shared.units import ZoneDefined

handlers = Handlers[Capacity]()


class SetCapacityRules(CapacityCommand, frozen=True):
    """Changes rules from a day on, by default today. The first use opens the market.

    An auction and its projects keep the rules of the day on which it was announced.
    """

    changes: CapacityRuleChanges = CapacityRuleChanges()
    from_day: date | None = None


class CapacityRulesSet(PublicEvent, frozen=True):
    """All the rules in force from this day."""

    from_day: date
    rules: CapacityRules


@handlers.decides(SetCapacityRules)
def set_rules(capacity: Capacity, command: SetCapacityRules, sender: User) -> Events:
    core, opens = capacity.core, not capacity.rulebook
    versions = capacity.rulebook.amended(
        CapacityRules(), command.changes, command.from_day, core.now
    )
    for since, rules in versions.items():
        yield CapacityRulesSet(since, rules)
    if opens:
        for zone, currency in ZONES.items():
            if zone not in core.parties.zones:
                yield ZoneDefined(zone, currency)
        yield CapacityMonthBegan(month_of(capacity.today)[0])


@handlers.applies(CapacityRulesSet)
def rules_set(capacity: Capacity, event: CapacityRulesSet) -> None:
    capacity.rulebook.versions[event.from_day] = event.rules
