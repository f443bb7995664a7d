"""The Final Assignment Mechanism: after the fact, it pays for the volume that holders left short.

The deficits and the adjusted supply functions make a lot, which is cleared as an auction's is.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from itertools import accumulate

from msgspec import Struct
from msgspec.structs import replace

from gatebook.domain.dassa.auction import Abandonment
from gatebook.domain.dassa.lots import Allocation, Bid, Lot, Requirement, Step, lot_names, make_lot
from gatebook.domain.dassa.outcomes import Outcome, appraise
from gatebook.domain.dassa.rules import BoughtVolume, Pricing, Service
from gatebook.domain.dassa.settlement.circumstances import Circumstances
from gatebook.domain.dassa.settlement.facts import Facts
from gatebook.domain.dassa.settlement.obligations import Assessment
from gatebook.domain.dassa.settlement.supply import Piece, adjusted_supply

Solve = Callable[[Lot], Allocation]


class Assignment(Struct):
    """One lot's deficits and how they were met. `undeclared` units could not be considered."""

    deficits: list[Requirement]
    outcome: Outcome
    undeclared: list[tuple[str, str]]


class FinalAssignment:
    """One period's. It takes every provider's circumstances, and the assessments of the holders."""

    def __init__(
        self,
        facts: Facts,
        period: int,
        cases: Mapping[str, Circumstances],
        assessed: Mapping[str, list[Assessment]],
    ) -> None:
        self._facts = facts
        self._period = period
        self._cases = cases
        self._assessed = assessed
        self._provided_kw: defaultdict[str, defaultdict[tuple[str, str], int]] = defaultdict(
            lambda: defaultdict(int)
        )
        for unit, assessments in assessed.items():
            zone = cases[unit].provider.zone
            for each in assessments:
                for service, quality in each.services.items():
                    self._provided_kw[service][zone, quality] += each.provided_kw[service]
                if each.holding.service not in each.services:
                    whole_kw = min(each.provided_kw.values())
                    self._provided_kw[each.holding.service][zone, ""] += whole_kw

    def assign(self, solve: Solve) -> Iterator[Assignment]:
        facts, period = self._facts, self._period
        left = {
            name: [self._left_of(row) for row in facts.requirements.get((name, period), ())]
            for name in facts.rules.names
        }
        short = [name for name, rows in left.items() if any(row.volume_kw for row in rows)]
        for names in lot_names(facts.rules, short):
            yield self._assign(names, [row for name in names for row in left[name]], solve)

    def _left_of(self, row: Requirement) -> Requirement:
        """What is left of a requirement once the holders are counted."""
        rank = self._facts.rules.tradable(row.service).rank
        met_kw = sum(
            volume_kw
            for (zone, quality), volume_kw in self._provided_kw[row.service].items()
            if row.zone in ("", zone) and rank(quality) >= rank(row.quality)
        )
        max_kw = None if row.max_kw is None else max(0, row.max_kw - met_kw)
        return replace(row, volume_kw=max(0, row.volume_kw - met_kw), max_kw=max_kw, value=())

    def _assign(self, names: tuple[str, ...], rows: list[Requirement], solve: Solve) -> Assignment:
        rules = self._facts.rules
        deficits = [row for row in rows if row.volume_kw]
        bids: list[tuple[str, Bid]] = []
        undeclared: list[tuple[str, str]] = []
        for service in (each for each in rules.services if each.name in names):
            supply = dict(self._supplies(service, undeclared))
            if len(names) == 1:
                supply = self._in_reach(supply, max(row.volume_kw for row in deficits))
            bids += ((unit, bid) for unit in supply for bid in self._bids(service, supply[unit]))
            rows = self._within_zone_lines(service.name, rows)
        zones = {unit: self._cases[unit].provider.zone for unit, _ in bids}
        lot = make_lot(rules, self._period, names, rows, bids, zones)
        return Assignment(
            deficits, appraise(lot, solve(_unsigned(lot)), Pricing.UNIFORM), undeclared
        )

    def _supplies(
        self, service: Service, undeclared: list[tuple[str, str]]
    ) -> Iterator[tuple[str, list[Piece]]]:
        facts, period, name = self._facts, self._period, service.name
        starts_at = facts.calendar.start_of(period)
        suspended = facts.abandonment is Abandonment.SUSPENDED
        standing = facts.bids.get((name, period), {})
        for unit, case in self._cases.items():
            grant = case.provider.grant_at(name, starts_at)
            if grant is None:
                continue
            declared = facts.availability.get((unit, name))
            if not declared or period not in declared:
                undeclared.append((unit, name))
                continue
            own = [each for each in self._assessed.get(unit, ()) if name in each.services]
            confirmed_kw = sum(each.committed_kw for each in own)
            available_kw = self._available_kw(case, service, min(declared[period], grant.usable_kw))
            if available_kw <= confirmed_kw:
                continue
            best = service.levels[service.rank(grant.quality)]
            bids = () if suspended else standing.get(unit, ())
            bought = (
                self._bought(own) if facts.rules.bought_volume is BoughtVolume.CLEARING else None
            )
            default = (service.default_price_cents, best)
            pieces = adjusted_supply(bids, confirmed_kw, available_kw, default, bought)
            if service.qualities:
                pieces = [
                    (price_cents, min(quality, best, key=service.rank), volume)
                    for price_cents, quality, volume in pieces
                ]
            yield unit, pieces

    def _available_kw(self, case: Circumstances, service: Service, declared_kw: int) -> int:
        """Eventual availability. A unit that failed to respond to an event had none to spare."""
        if case.undelivered_kw and service.name in case.undelivered_kw:
            return 0
        if order := case.after_gate or (case.before_gate and case.before_gate[1]):
            declared_kw = min(declared_kw, case.compatible_kw(service.running, order.output_kw))
        if self._facts.line_limits:
            line_kw = self._facts.line_limit(case.provider.unit, "", service.name, self._period)
            declared_kw = declared_kw if line_kw is None else min(declared_kw, line_kw)
        return declared_kw

    def _bought(self, own: list[Assessment]) -> tuple[int, int] | None:
        """The clearing price of a unit that bought, and all that it then held."""
        if not any(each.holding.bought_after((0, 0)) for each in own):
            return None
        verdicts = [verdict for each in own for verdict in each.verdicts]
        return max(each.price_cents for each in verdicts), sum(each.volume_kw for each in verdicts)

    def _in_reach(self, supply: dict[str, list[Piece]], need_kw: int) -> dict[str, list[Piece]]:
        """Leaves out what is dearer than enough of the same zone and quality for any deficit."""
        alike: defaultdict[tuple[str, str], list[tuple[int, int]]] = defaultdict(list)
        for unit, pieces in supply.items():
            zone = self._cases[unit].provider.zone
            for price_cents, quality, volume_kw in pieces:
                alike[zone, quality].append((price_cents, volume_kw))
        dearest: dict[tuple[str, str], int] = {}
        for kind, offered in alike.items():
            total_kw = 0
            for dearest[kind], volume_kw in sorted(offered):
                total_kw += volume_kw
                if total_kw >= need_kw:
                    break
        kept = {
            unit: [
                piece
                for piece in pieces
                if piece[0] <= dearest[self._cases[unit].provider.zone, piece[1]]
            ]
            for unit, pieces in supply.items()
        }
        return {unit: pieces for unit, pieces in kept.items() if pieces}

    def _bids(self, service: Service, pieces: list[Piece]) -> Iterator[Bid]:
        """Nothing is switched on or off after the fact, so every step is divisible."""
        for quality in service.levels:
            if own := [piece for piece in pieces if piece[1] == quality]:
                volumes = accumulate(volume_kw for _, _, volume_kw in own)
                steps = tuple(
                    Step(piece[0], up_to_kw) for piece, up_to_kw in zip(own, volumes, strict=True)
                )
                yield Bid(service.name, self._period, steps, quality)

    def _within_zone_lines(self, service: str, rows: list[Requirement]) -> list[Requirement]:
        """A zone's line limit is one more maximum, on what its holders leave of it."""
        by_key = {(row.service, row.zone, row.quality): row for row in rows}
        for _, zone in self._facts.line_limits:
            line_kw = self._facts.line_limit("", zone, service, self._period) if zone else None
            if line_kw is not None:
                line = self._left_of(Requirement(service, self._period, 0, zone, "", line_kw))
                row = by_key.get((service, zone, ""), line)
                limits = [each.max_kw for each in (row, line) if each.max_kw is not None]
                by_key[service, zone, ""] = replace(row, max_kw=min(limits))
        return list(by_key.values())


def _unsigned(lot: Lot) -> Lot:
    """The same merit order with no price below zero, so that no more than the deficit is taken."""
    lowest_cents = min((offer.steps[0].price_cents for offer in lot.offers), default=0)
    if lowest_cents >= 0:
        return lot
    offers = (
        replace(
            offer,
            steps=tuple(
                Step(step.price_cents - lowest_cents, step.up_to_kw) for step in offer.steps
            ),
        )
        for offer in lot.offers
    )
    return replace(lot, offers=tuple(offers))
