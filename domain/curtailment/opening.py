"""Setting the rules. The first use opens the market."""

from datetime import date

from gatebook.domain.curtailment.messages import CurtailmentCommand, PublicEvent
from gatebook.domain.curtailment.rules import CurtailmentRuleChanges, CurtailmentRules
from gatebook.domain.curtailment.state import Curtailment
from gatebook.domain.handlers import Handlers
from gatebook.domain.messages import Events
from gatebook.domain.parties import User

handlers = Handlers[Curtailment]()


class SetCurtailmentRules(CurtailmentCommand, frozen=True):
    """Changes rules from a delivery day on, by default today. The first use opens the market."""

    changes: CurtailmentRuleChanges = CurtailmentRuleChanges()
    from_day: date | None = None


class CurtailmentRulesSet(PublicEvent, frozen=True):
    """All the rules in force from this day."""

    from_day: date
    rules: CurtailmentRules


@handlers.decides(SetCurtailmentRules)
def set_rules(market: Curtailment, command: SetCurtailmentRules, sender: User) -> Events:
    now = market.core.now
    versions = market.rulebook.amended(CurtailmentRules(), command.changes, command.from_day, now)
    for since, rules in versions.items():
        yield CurtailmentRulesSet(since, rules)


@handlers.applies(CurtailmentRulesSet)
def rules_set(market: Curtailment, event: CurtailmentRulesSet) -> None:
    market.rulebook.versions[event.from_day] = event.rules
