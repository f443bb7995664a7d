"""The constrained run as a mixed-integer program, with tangents in place of the demand curve.

HiGHS only chooses the inflexible steps, and bounds what any choice can reach. It works in MW and
euro, measured from the best result so far, so that a large total cannot swamp a small difference.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import highspy
import numpy as np

from gatebook.domain.capacity.auction.constrained import ConstrainedRun, Need
from gatebook.engine.clearing.capacity.ceiling import Ceiling
from gatebook.engine.clearing.capacity.merit_order import Solution
from gatebook.engine.clearing.highs import ATTEMPTS, SolverError, new_highs, prepare

_KW_IN_A_MW = 1_000
_MILLICENTS_IN_A_EURO = 100_000
_LEAST_BLOCK_KW = 100

_Status = highspy.HighsModelStatus


class Proposal(NamedTuple):
    """A choice of steps if there is one, and the most that any choice can add to welfare."""

    chosen_kw: tuple[int, ...] | None
    gain_millicents: float


class Model:
    """A step's variable is its change from the best result: in MW if flexible, else in steps."""

    def __init__(self, run: ConstrainedRun, ceiling: Ceiling, best: Solution) -> None:
        self._run, self._from_kw, self._price_cents = run, best.cleared_kw, ceiling.price_cents
        self._highs = new_highs()
        self._ranges_kw = ceiling.ranges_kw(best.welfare_millicents)
        self._scales_kw = [_KW_IN_A_MW if step.flexible else step.volume_kw for step in run.steps]
        self._switches = 0
        self._columns = {
            index: self._step_column(index)
            for index, (low, high) in enumerate(self._ranges_kw)
            if low < high
        }
        self._total = self._column(-math.inf, math.inf)
        self._surplus = self._column(-math.inf, math.inf, cost=-1.0)
        self._row(self._in_mw(self._columns) | {self._total: -1.0}, 0.0, 0.0)
        for need in run.needs:
            self._row(self._in_mw(need.members), low=-self._excess_kw(need) / _KW_IN_A_MW)
        for places in (self._columns, *(need.members for need in run.needs)):
            self._count_blocks(places)
        self._keep_order()
        self._exhausted = {need.area: self._exhaust(need) for need in run.needs if need.last_resort}
        for index in sorted(run.last_resort):
            self._justify(index)

    def _column(self, low: float, high: float, cost: float = 0.0, *, whole: bool = False) -> int:
        column = self._highs.getNumCol()
        self._highs.addCol(cost, low, high, 0, np.array([], np.int32), np.array([], float))
        if whole:
            self._highs.changeColIntegrality(column, highspy.HighsVarType.kInteger)
            self._switches += 1
        return column

    def _row(
        self, terms: Mapping[int, float], low: float = -math.inf, high: float = math.inf
    ) -> None:
        columns = np.array(list(terms), np.int32)
        factors = np.array(list(terms.values()), float)
        self._highs.addRow(low, high, len(terms), columns, factors)

    def _step_column(self, index: int) -> int:
        step, scale_kw = self._run.steps[index], self._scales_kw[index]
        low, high = ((kw - self._from_kw[index]) / scale_kw for kw in self._ranges_kw[index])
        cost = (step.price_cents - self._price_cents) * scale_kw / _MILLICENTS_IN_A_EURO
        return self._column(low, high, cost, whole=not step.flexible)

    def _in_mw(self, places: Iterable[int]) -> dict[int, float]:
        free = (index for index in places if index in self._columns)
        return {self._columns[index]: self._scales_kw[index] / _KW_IN_A_MW for index in free}

    def _excess_kw(self, need: Need) -> int:
        return need.covered_kw(self._from_kw) - need.target_kw

    def _shares(self, signs: Mapping[int, int]) -> tuple[dict[int, float], float]:
        """A signed sum of the shares of steps that clear: its terms, and its constant."""
        terms, constant = {}, 0.0
        for index, sign in signs.items():
            volume_kw = self._run.steps[index].volume_kw
            constant += sign * self._from_kw[index] / volume_kw
            if index in self._columns:
                terms[self._columns[index]] = sign * self._scales_kw[index] / volume_kw
        return terms, constant

    def _count_blocks(self, places: Iterable[int]) -> None:
        """Steps of round volumes add up to a whole number of blocks.

        With that number to branch on, HiGHS need not try every way of making the same total.
        """
        whole = [
            index
            for index in places
            if index in self._columns and not self._run.steps[index].flexible
        ]
        block_kw = math.gcd(*(self._scales_kw[index] for index in whole))
        if block_kw >= _LEAST_BLOCK_KW:
            blocks = {self._columns[index]: self._scales_kw[index] // block_kw for index in whole}
            most = sum(blocks.values())
            self._row(blocks | {self._column(-most, most, whole=True): -1}, 0.0, 0.0)

    def _keep_order(self) -> None:
        """Every step waits for the last inflexible one below it. Merit orders the flexible."""
        below = None
        for index, step in enumerate(self._run.steps):
            below = below if self._run.follows(index) else None
            if below is not None:
                terms, constant = self._shares({index: 1, below: -1})
                if terms:
                    self._row(terms, high=-constant)
            below = below if step.flexible else index

    def _exhaust(self, need: Need) -> int:
        """A switch that is on only if all the area's ordinary steps clear."""
        switch = self._column(0, 1, whole=True)
        for index in need.ordinary:
            terms, constant = self._shares({index: 1})
            self._row(terms | {switch: -1.0}, low=-constant)
        return switch

    def _justify(self, index: int) -> None:
        """A unit ends on a last resort only if an exhausted area would miss it."""
        run, signs = self._run, {index: 1}
        if run.follows(index + 1) and not run.steps[index + 1].flexible:
            signs[index + 1] = -1
        terms, constant = self._shares(signs)
        over_kw = 0 if run.steps[index].flexible else run.steps[index].volume_kw - 1
        for need in (need for need in run.needs if index in need.last_resort):
            missed = self._column(0, 1, whole=True)
            terms[missed] = -1.0
            self._row({missed: 1.0, self._exhausted[need.area]: -1.0}, high=0.0)
            slack_kw = max(0, need.covered_kw(run.limits_kw) - need.target_kw - over_kw)
            self._row(
                self._in_mw(need.members) | {missed: slack_kw / _KW_IN_A_MW},
                high=(slack_kw + over_kw - self._excess_kw(need)) / _KW_IN_A_MW,
            )
        self._row(terms, high=-constant)

    def touch(self, volume_kw: int) -> None:
        """Caps demand's surplus by the tangent that is exact at this volume and at the next kW."""
        curve, from_kw = self._run.curve, sum(self._from_kw)
        price_cents = curve.next_price_cents(volume_kw)
        at_start = curve.worth_millicents(volume_kw) + price_cents * (from_kw - volume_kw)
        above = (at_start - curve.worth_millicents(from_kw)) / _MILLICENTS_IN_A_EURO
        slope = (price_cents - self._price_cents) * _KW_IN_A_MW / _MILLICENTS_IN_A_EURO
        self._row({self._surplus: 1.0, self._total: -float(slope)}, high=float(above))

    def propose(self, deadline: float) -> Proposal:
        """When HiGHS fails, other settings are tried."""
        highs = self._highs
        for attempt in ATTEMPTS:
            if not prepare(highs, attempt, deadline):
                return Proposal(None, math.inf)
            highs.run()
            status = highs.getModelStatus()
            info = highs.getInfo()
            answer = highs.getSolution()
            if status in (_Status.kOptimal, _Status.kTimeLimit):
                bound = info.objective_function_value if status == _Status.kOptimal else -math.inf
                bound = info.mip_dual_bound if self._switches else bound
                chosen_kw = self._choice(answer.col_value) if answer.value_valid else None
                return Proposal(chosen_kw, -bound * _MILLICENTS_IN_A_EURO)
            highs.clearSolver()
        raise SolverError(f"HiGHS ended with the status {status.name}.")

    def _choice(self, values: Sequence[float]) -> tuple[int, ...]:
        run, chosen_kw = self._run, list(self._run.floors_kw)
        changes = {index: round(values[column]) for index, column in self._columns.items()}
        for index, step in enumerate(run.steps):
            if not step.flexible:
                chosen_kw[index] = self._from_kw[index] + changes.get(index, 0) * step.volume_kw
        for need in run.needs:
            if need.last_resort and round(values[self._exhausted[need.area]]) == 1:
                for index in need.ordinary:
                    chosen_kw[index] = run.limits_kw[index]
        return tuple(chosen_kw)
