"""Setting the rules. The first use opens the market."""

from datetime import date

from gatebook.domain.handlers import Handlers
from gatebook.domain.messages import Events
from gatebook.domain.parties import User
from gatebook.domain.star.messages import PublicEvent, StarCommand
from gatebook.domain.star.rules import StarRuleChanges, StarRules
from gatebook.domain.star.schedule import roll
from gatebook.domain.star.state import Star

handlers = Handlers[Star]()


class SetStarRules(StarCommand, frozen=True):
    """Changes rules from a day on, by default today. The first use opens the market.

    An auction takes the rules for its first day as it opens, and keeps them.
    """

    changes: StarRuleChanges = StarRuleChanges()
    from_day: date | None = None


class StarRulesSet(PublicEvent, frozen=True):
    """All the rules in force from this day."""

    from_day: date
    rules: StarRules


@handlers.decides(SetStarRules)
def set_rules(star: Star, command: SetStarRules, sender: User) -> Events:
    versions = star.rulebook.amended(StarRules(), command.changes, command.from_day, star.core.now)
    for since, rules in versions.items():
        yield StarRulesSet(since, rules)
    yield from roll(star)


@handlers.applies(StarRulesSet)
def rules_set(star: Star, event: StarRulesSet) -> None:
    star.rulebook.versions[event.from_day] = event.rules
