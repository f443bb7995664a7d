"""Each version of the market's rules."""

from collections.abc import Iterator

from msgspec.structs import replace

from gatebook.domain.quantities import MW
from gatebook.domain.star.messages import MARKET
from gatebook.domain.star.opening import StarRulesSet
from gatebook.domain.star.rules import StarRules
from gatebook.projections.projection import Projection
from gatebook.projections.shared.rules import keep_rules, settings

projection = Projection()


def _settings(rules: StarRules) -> Iterator[tuple[str, str]]:
    """A product can have a demand in each tariff period, so it takes both to name one."""
    yield from (each for each in settings(replace(rules, demand=())) if each[0] != "demand")
    for each in rules.demand:
        yield f"demand.{each.product}.{each.tariff}.mw", MW.text(each.volume_kw)


keep_rules(
    projection,
    MARKET,
    StarRulesSet,
    "Each setting of STAR's rules, from the delivery day on which it applies.",
    _settings,
)
