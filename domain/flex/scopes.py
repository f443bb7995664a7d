"""What an assessment covers: its sites, what else called on each, and the batches that count."""

from collections.abc import Callable, Iterator
from datetime import date
from functools import cache

from gatebook.domain.calendar import ONE_DAY, Span
from gatebook.domain.flex.places import Site, qualifier
from gatebook.domain.flex.rules import FlexRules
from gatebook.domain.flex.state import Activation, Call, Flex, Record, Tenure
from gatebook.domain.flex.terms import SettlementType
from gatebook.domain.messages import Value

LONGEST_LOOK_BACK = 367 * ONE_DAY
SITES_A_STEP = 250


class Scope(Value, frozen=True):
    activation: Activation
    data_seq: int
    method: SettlementType
    rules: FlexRules
    since: date
    batches: tuple[str, ...]
    """Their digests, oldest first."""


class Cohort(Value, frozen=True):
    """Sites that the same activations have reached."""

    event_days: tuple[date, ...]
    taken: tuple[Span, ...]
    """When an earlier activation has them."""
    sites: tuple[str, ...]


def first_day_read(flex: Flex, activation: Activation) -> date:
    auction = flex.auctions[activation.auction]
    if auction.terms.settlement_type is SettlementType.PEAK_DAYS:
        return activation.day - LONGEST_LOOK_BACK
    return activation.day - (auction.rules.look_back_days + 1) * ONE_DAY


def call_of(flex: Flex, record: Record) -> Call:
    return Call(record.seq, record.activation, flex.auctions[record.activation.auction].station)


def scope_of(flex: Flex, record: Record) -> Scope:
    activation, auction = record.activation, flex.auctions[record.activation.auction]
    since = first_day_read(flex, activation)
    batches = tuple(
        each.digest
        for each in flex.batches
        if each.seq <= record.wanted_seq
        and each.first_day <= activation.day
        and since <= each.last_day
    )
    method = auction.terms.settlement_type
    return Scope(activation, record.wanted_seq, method, auction.rules, since, batches)


def cohorts_of(flex: Flex, record: Record) -> Iterator[list[Cohort]]:
    """A few sites at each step. It reads only what can no longer change, so the state may move on
    between steps."""
    own, data_seq = call_of(flex, record), record.wanted_seq
    provider, day = own.activation.provider, own.activation.day
    calls, qualifies = _calls_bearing_on(flex, own), qualifier(own.station)
    areas: dict[str, dict[object, Callable[[Site], bool]]] = {}
    for call in calls:
        known = areas.setdefault(call.activation.provider, {})
        known[call.station] = known.get(call.station) or qualifier(call.station)

    def standing(tenure: Tenure) -> _Standing:
        near = areas.get(tenure.provider, {}).items()
        return tenure.from_day, tenure.provider, tuple(at for at, has in near if has(tenure.site))

    @cache
    def cohort(history: tuple[_Standing, ...]) -> tuple[tuple[date, ...], tuple[Span, ...]]:
        reached = [each.activation for each in calls if _reaches(each, history)]
        days = {each.day for each in reached if each.day < day}
        taken = (span for each in reached for span in _shared(each, own.activation))
        return tuple(sorted(days)), tuple(sorted(taken))

    names = list(flex.sites_of.get(provider, ()))
    for start in range(0, len(names), SITES_A_STEP):
        found: dict[tuple[tuple[date, ...], tuple[Span, ...]], list[str]] = {}
        for name in names[start : start + SITES_A_STEP]:
            held = [
                each for each in flex.tenures[name] if each.from_day <= day and each.seq <= data_seq
            ]
            if held and held[-1].provider == provider and qualifies(held[-1].site):
                found.setdefault(cohort(tuple(map(standing, held))), []).append(name)
        yield [Cohort(*key, tuple(sites)) for key, sites in found.items()]


_Standing = tuple[date, str, tuple[object, ...]]
"""From a day, a site's provider and the areas that it is in."""


def _reaches(call: Call, history: tuple[_Standing, ...]) -> bool:
    for from_day, provider, stations in reversed(history):
        if from_day <= call.activation.day:
            return provider == call.activation.provider and call.station in stations
    return False


def _calls_bearing_on(flex: Flex, own: Call) -> list[Call]:
    """Dispatches on the days before, and whatever was sent earlier for the same half hours."""
    since, day = first_day_read(flex, own.activation), own.activation.day
    calls = (*flex.past_calls, *(call_of(flex, each) for each in flex.activations.values()))
    return [
        each
        for each in calls
        if (since <= each.activation.day < day and not each.activation.blocks)
        or (each.rank < own.rank and any(_shared(each.activation, own.activation)))
    ]


def _shared(one: Activation, other: Activation) -> Iterator[Span]:
    for span in one.spans if one.day == other.day else ():
        for own in other.spans:
            if span.overlap(own):
                yield Span(max(span.starts_at, own.starts_at), min(span.ends_at, own.ends_at))


def earliest_day_needed(flex: Flex) -> date:
    days = (each.activation.day for each in flex.activations.values())
    return min(flex.today, min(days, default=date.max)) - LONGEST_LOOK_BACK


def remember_calls(flex: Flex, auction: str) -> None:
    """An auction that closes still bears on the assessments of others."""
    closing = (each for each in flex.activations.values() if each.activation.auction == auction)
    calls = (*flex.past_calls, *(call_of(flex, each) for each in closing))
    since = earliest_day_needed(flex)
    flex.past_calls = [each for each in calls if each.activation.day >= since]
