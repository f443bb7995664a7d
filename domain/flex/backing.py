"""A bid must rest on qualifying sites that are promised to nobody else for the same hours."""

from collections import Counter
from collections.abc import Iterator, Sequence

from gatebook.domain.calendar import ONE_DAY
from gatebook.domain.flex.members import check_in_good_standing
from gatebook.domain.flex.state import Auction, Flex
from gatebook.domain.quantities import MW
from gatebook.domain.refusals import Ground

OVER_SITES = Ground(
    "over_sites", "The qualifying sites have {mw} MW that is not bid or contracted for those hours."
)

_HERE = 0
_Supply = tuple[tuple[int, ...], int]
"""The areas that a pool of sites can serve, and its kW."""


def check_backed(
    flex: Flex, auction: Auction, provider: str, volume_kw: int, *, with_bids: bool
) -> None:
    """Contracts always count against it, and bids in other auctions do `with_bids`."""
    check_in_good_standing(flex, provider)
    moments = dict.fromkeys(_moments(flex, auction, provider, with_bids))
    free_kw = min(_free_kw(*each) for each in moments)
    if volume_kw > free_kw:
        raise OVER_SITES(mw=MW.text(free_kw))


def _moments(
    flex: Flex, auction: Auction, provider: str, with_bids: bool
) -> Iterator[tuple[tuple[_Supply, ...], tuple[tuple[int, int], ...]]]:
    """The pools and each area's promises, at every time at which they can be at their tightest."""
    terms, areas, promises = auction.terms, {auction.station: _HERE}, []
    for other in flex.auctions.values():
        promise = other.contracts.get(provider) or (with_bids and other.bids.get(provider))
        if promise and other is not auction and other.terms.overlaps(terms):
            area = areas.setdefault(other.station, len(areas))
            promises.append((other.terms, area, promise.volume_kw))
    pools = flex.holdings.pools(provider, areas, terms.first_day, terms.last_day)
    changes = {terms.first_day, *(each.first_day for each, _, _ in promises)}
    changes.update(day for pool in pools for day, _ in pool.changes)
    weeks = {day + number * ONE_DAY for day in changes for number in range(7)}
    for day in sorted(filter(terms.delivers_on, weeks)):
        supplies = tuple((pool.areas, pool.on(day).capacity_kw) for pool in pools)
        due = [each for each in promises if each[0].delivers_on(day)]
        starts = {max(terms.window_starts, each.window_starts) for each, _, _ in due}
        for clock in sorted({terms.window_starts, *starts}):
            promised_kw = Counter[int]()
            for other_terms, area, volume_kw in due:
                promised_kw[area] += volume_kw if other_terms.holds(clock) else 0
            yield supplies, tuple(promised_kw.items())


def _free_kw(supplies: Sequence[_Supply], promises: Sequence[tuple[int, int]]) -> int:
    """A maximum flow: the promises are kept first, each from wherever leaves most for here."""
    flow = _Flow(supplies)
    for area, volume_kw in promises:
        flow.serve(area, volume_kw)
    return flow.serve(_HERE, sum(capacity_kw for _, capacity_kw in supplies))


class _Flow:
    def __init__(self, supplies: Sequence[_Supply]) -> None:
        self._areas = [areas for areas, _ in supplies]
        self._given_kw = [Counter[int | None]({None: kw}) for _, kw in supplies]
        """What each pool gives to each area. What it gives to None is spare."""

    def serve(self, area: int, wanted_kw: int) -> int:
        served_kw = 0
        while served_kw < wanted_kw and (path := self._path_from(area)):
            step_kw = min(wanted_kw - served_kw, *(given[old] for given, old, _ in path))
            for given, old, new in path:
                given[old] -= step_kw
                given[new] += step_kw
            served_kw += step_kw
        return served_kw

    def _path_from(self, area: int) -> list[tuple[Counter[int | None], int | None, int]]:
        """The shortest chain of pools that each turn from one area to another, ending in spare."""
        paths: dict[int, list[tuple[Counter[int | None], int | None, int]]] = {area: []}
        queue = [area]
        for taker in queue:
            for areas, given in zip(self._areas, self._given_kw, strict=True):
                for loser in +given if taker in areas else ():
                    path = [*paths[taker], (given, loser, taker)]
                    if loser is None:
                        return path
                    if loser not in paths:
                        paths[loser] = path
                        queue.append(loser)
        return []
