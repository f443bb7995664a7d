"""Setting the rules. The first use opens the market."""

from datetime import date

from gatebook.domain.flex.messages import FlexCommand, PublicEvent
from gatebook.domain.flex.rules import FlexRuleChanges, FlexRules
from gatebook.domain.flex.state import Flex
from gatebook.domain.handlers import Handlers
from gatebook.domain.messages import Events
from gatebook.domain.parties import User

handlers = Handlers[Flex]()


class SetFlexRules(FlexCommand, frozen=True):
    """Changes rules from a day on, by default today. The first use opens the market.

    An auction keeps the rules of the day on which it was created.
    """

    changes: FlexRuleChanges = FlexRuleChanges()
    from_day: date | None = None


class FlexRulesSet(PublicEvent, frozen=True):
    """All the rules in force from this day."""

    from_day: date
    rules: FlexRules


@handlers.decides(SetFlexRules)
def set_rules(flex: Flex, command: SetFlexRules, sender: User) -> Events:
    versions = flex.rulebook.amended(FlexRules(), command.changes, command.from_day, flex.core.now)
    for since, rules in versions.items():
        yield FlexRulesSet(since, rules)


@handlers.applies(FlexRulesSet)
def rules_set(flex: Flex, event: FlexRulesSet) -> None:
    flex.rulebook.versions[event.from_day] = event.rules
