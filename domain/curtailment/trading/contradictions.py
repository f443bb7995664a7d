"""A list or a look-ahead that contradicts itself is refused whole."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import pairwise

from msgspec import json

from gatebook.domain.calendar import Span
from gatebook.domain.curtailment.trading.lists import ContractKind, LookAhead, MeritContract
from gatebook.domain.quantities import HALF_HOUR, TIME
from gatebook.domain.refusals import Ground
from gatebook.domain.stages import check_count

BAD_LISTS = Ground("bad_lists", "These lists cannot be used: {problems}.")

MOST_CONTRACTS = 5_000
MOST_CONSTRAINTS = 200
MOST_MENTIONS = 20_000
MOST_WINDOWS = 50
MOST_BYTES = 900_000
"""The lists come back in an event, which must fit a message of 1 MB."""
FIELD_NAMES_BYTES = 50
PROBLEMS_NAMED = 20

_OUR_IDS = re.compile(r"CT-\d{8}-\d+-[BS]")


def check_lists(
    day: Span, contracts: tuple[MeritContract, ...], look_aheads: tuple[LookAhead, ...]
) -> None:
    _check_size(contracts, look_aheads)
    listed = {each.resource for each in contracts}
    strangers = (
        f"{each.constraint} names {resource}, which has no contract"
        for each in look_aheads
        for resource in each.resources
        if resource not in listed
    )
    _refuse([*_in_contracts(contracts), *_in_look_aheads(day, look_aheads), *strangers])


def check_look_aheads(day: Span, look_aheads: tuple[LookAhead, ...]) -> None:
    """An update may name a resource that has no contract: a cancellation must not wait on that."""
    _check_size((), look_aheads)
    _refuse(list(_in_look_aheads(day, look_aheads)))


def fits(day: Span, starts_at: int, ends_at: int) -> bool:
    """Whether these are whole half hours of the day."""
    return day.starts_at <= starts_at < ends_at <= day.ends_at and not any(
        (each - day.starts_at) % HALF_HOUR for each in (starts_at, ends_at)
    )


def _check_size(contracts: tuple[MeritContract, ...], look_aheads: tuple[LookAhead, ...]) -> None:
    check_count("contracts in a list", len(contracts), MOST_CONTRACTS)
    check_count("constraints in a day", len(look_aheads), MOST_CONSTRAINTS)
    mentions = sum(len(each.resources) for each in look_aheads)
    check_count("resources named in a day's look-aheads", mentions, MOST_MENTIONS)
    for each in look_aheads:
        check_count(f"windows for {each.constraint}", len(each.windows), MOST_WINDOWS)
    objects = len(contracts) + sum(1 + len(each.windows) for each in look_aheads)
    size = len(json.encode((contracts, look_aheads))) + objects * FIELD_NAMES_BYTES
    check_count("bytes in a day's lists", size, MOST_BYTES)


def _refuse(problems: list[str]) -> None:
    if problems:
        more = len(problems) - PROBLEMS_NAMED
        named = "; ".join(problems[:PROBLEMS_NAMED])
        raise BAD_LISTS(problems=f"{named}; and {more:,} more" if more > 0 else named)


def _repeated(names: Iterable[str]) -> list[str]:
    return [name for name, count in Counter(names).items() if count > 1]


def _in_contracts(contracts: tuple[MeritContract, ...]) -> Iterator[str]:
    for name in _repeated(each.id for each in contracts):
        yield f"contract {name} is listed more than once"
    firm = ""
    for each in contracts:
        if each.volume_kw <= 0:
            yield f"contract {each.id} needs a volume above 0 MW"
        if _OUR_IDS.fullmatch(each.id):
            yield f"contract {each.id} has an id of the form kept for trades"
        if each.kind is ContractKind.NON_CURTAILABLE:
            firm = firm or each.id
        elif each.kind is ContractKind.CURTAILABLE and firm:
            yield f"curtailable contract {each.id} stands behind non-curtailable {firm}"


def _in_look_aheads(day: Span, look_aheads: tuple[LookAhead, ...]) -> Iterator[str]:
    for name in _repeated(each.constraint for each in look_aheads):
        yield f"constraint {name} is listed more than once"
    for each in look_aheads:
        name = each.constraint
        if not (each.windows and each.resources):
            yield f"{name} needs a window and a resource"
        for resource in _repeated(each.resources):
            yield f"{name} names {resource} more than once"
        for window in each.windows:
            if not fits(day, window.starts_at, window.ends_at):
                since = TIME.text(window.starts_at)
                yield f"{name}'s window from {since} is not whole half hours of the day"
            if window.volume_kw <= 0:
                yield f"{name}'s window from {TIME.text(window.starts_at)} needs a size above 0 MW"
        for first, second in pairwise(sorted(each.windows, key=lambda window: window.starts_at)):
            if second.starts_at < first.ends_at:
                yield f"{name}'s windows overlap at {TIME.text(second.starts_at)}"
