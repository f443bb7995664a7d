"""Any lot as an integer program. docs/dassa/clearing.md gives the equations."""

import time
from collections import defaultdict
from math import gcd

from gatebook.domain.dassa.lots import Allocation, Lot, Requirement, Share
from gatebook.domain.solving import SolverReport, SolveStatus
from gatebook.engine.clearing.dassa.tranches import Tranche, bundle_offers, rows_by_offer, rows_met
from gatebook.engine.clearing.program import Program, evaluate
from gatebook.engine.clearing.search import minimise


def by_highs(
    lot: Lot, curves: list[list[Tranche]], time_limit_seconds: float
) -> tuple[Allocation, SolverReport]:
    deadline = time.monotonic() + time_limit_seconds
    model = _Model(lot, curves)
    values, report = minimise(model.program, model.objectives, time_limit_seconds)
    if report.status is SolveStatus.OPTIMAL:
        turns = model.leave_only_ties(values)
        values, report = minimise(model.program, [turns], deadline - time.monotonic())
    accepted_kw = (model.grain_kw * sum(values[each] for each in sold) for sold in model.sold)
    shares = (
        Share(unit, bundle, model.grain_kw * values[variable])
        for (bundle, unit), variable in model.shares.items()
        if values[variable]
    )
    return Allocation(tuple(accepted_kw), tuple(shares)), report


def _grain_kw(lot: Lot, curves: list[list[Tranche]]) -> int:
    """A volume of which some best allocation takes only whole multiples.

    Rows by zone and rows by quality make a network, whose corners are whole. Bundles do not.
    """
    if lot.bundles:
        return 1
    rows = lot.requirements
    return max(
        1,
        gcd(
            *(tranche.up_to_kw for curve in curves for tranche in curve),
            *(volume_kw for row in rows for volume_kw in (row.volume_kw, row.max_kw or 0)),
            *(worth.up_to_kw for row in rows for worth in row.value),
        ),
    )


class _Model:
    """Volumes are counted in grains, to keep the solver's numbers small."""

    def __init__(self, lot: Lot, curves: list[list[Tranche]]) -> None:
        self.program = Program()
        self.grain_kw = _grain_kw(lot, curves)
        self.objectives: list[dict[int, int]] = [{} for _ in range(5)]
        self.shortfall, self.cost, self.volume = self.objectives[:3]
        self.bundled_volume, self.bundled_cost = self.objectives[3:]

        self.sold = [self._add_offer(curve) for curve in curves]
        self.turns_by_price: defaultdict[tuple[str, int], dict[int, int]] = defaultdict(dict)
        for offer, curve, sold in zip(lot.offers, curves, self.sold, strict=True):
            for tranche, volume in zip(curve, sold, strict=True):
                self.turns_by_price[offer.service, tranche.price_cents][volume] = tranche.turn

        counted: list[list[int]] = [[] for _ in lot.requirements]
        for sold, rows in zip(self.sold, rows_by_offer(lot), strict=True):
            for row in rows:
                counted[row] += sold

        self.shares: dict[tuple[str, str], int] = {}
        drawn: defaultdict[int, list[int]] = defaultdict(list)
        for (bundle, unit), offers in bundle_offers(lot).items():
            share = self._volume(min(curves[index][-1].up_to_kw for index in offers))
            self.shares[bundle, unit] = share
            self.bundled_volume[share] = 1
            for row in rows_met(lot, bundle, lot.offers[offers[0]].zone):
                counted[row].append(share)
            for index in offers:
                drawn[index].append(share)
        for index, shares in drawn.items():
            self._add_bundling(curves[index], self.sold[index], shares)

        for requirement, variables in zip(lot.requirements, counted, strict=True):
            self._add_requirement(requirement, dict.fromkeys(variables, 1))

    def leave_only_ties(self, values: list[int]) -> dict[int, int]:
        """Lets volume move only between tranches at one price, and gives the turns to minimise.

        No price may gain volume and the total is the least there is, so none can lose any.
        """
        tied = list(self.turns_by_price.values())
        for terms in (dict.fromkeys(turns, 1) for turns in tied):
            self.program.at_most(terms, evaluate(terms, values))
        return {volume: turn for turns in tied if len(turns) > 1 for volume, turn in turns.items()}

    def _volume(self, limit_kw: int) -> int:
        return self.program.variable(limit_kw // self.grain_kw)

    def _add_offer(self, curve: list[Tranche]) -> list[int]:
        """Only indivisible steps need a switch, as rising prices keep the others in order."""
        program = self.program
        sold: list[int] = []
        since_switch: list[int] = []
        switch = None
        for tranche in curve:
            volume = self._volume(tranche.volume_kw)
            self.cost[volume] = tranche.price_cents
            self.volume[volume] = 1
            sold.append(volume)
            since_switch.append(volume)
            if not tranche.divisible:
                earlier, switch = switch, program.variable(1)
                if earlier is not None:
                    program.at_most({switch: 1, earlier: -1}, 0)
                for filled in since_switch:
                    program.at_least({filled: 1, switch: -program.limits[filled]}, 0)
                since_switch = []
            if switch is not None:
                program.at_most({volume: 1, switch: -program.limits[volume]}, 0)
        return sold

    def _add_bundling(self, curve: list[Tranche], sold: list[int], shares: list[int]) -> None:
        drawn = dict.fromkeys(shares, 1)
        self.program.at_most(drawn | dict.fromkeys(sold, -1), 0)
        # Bundles take the cheapest part of the offer, which sets their effective price.
        parts = {self._volume(tranche.volume_kw): tranche.price_cents for tranche in curve}
        self.bundled_cost.update(parts)
        balance = drawn | dict.fromkeys(parts, -1)
        self.program.at_most(balance, 0)
        self.program.at_least(balance, 0)

    def _add_requirement(self, row: Requirement, total: dict[int, int]) -> None:
        if minimum := row.volume_kw // self.grain_kw:
            short = self.program.variable(minimum, start=minimum)
            self.shortfall[short] = 1
            self.program.at_least(total | {short: 1}, minimum)
        if row.max_kw is not None:
            self.program.at_most(total, row.max_kw // self.grain_kw)
        valued: dict[int, int] = {}
        from_kw = 0
        for worth in row.value:
            volume = self._volume(worth.up_to_kw - from_kw)
            self.cost[volume] = -worth.price_cents
            valued[volume] = -1
            from_kw = worth.up_to_kw
        if valued:
            self.program.at_least(total | valued, 0)
