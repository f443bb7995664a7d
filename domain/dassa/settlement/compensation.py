"""What a holder pays the operator for each MW that it lapses without an excuse."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from gatebook.domain.dassa.rules import Compensation, FamWindow
from gatebook.domain.dassa.settlement.facts import Facts
from gatebook.domain.dassa.settlement.reports import AssignmentResult
from gatebook.domain.quantities import HOUR, ONE, divide_half_even
from gatebook.domain.statements import Factor


class Charge(NamedTuple):
    """A price per MW and what multiplies it, or else the name of the data that it lacks."""

    method: Compensation
    price_cents: int | None
    factors: tuple[Factor, ...] = ()
    missing: tuple[str, ...] = ()


_PER_MWH = {
    Compensation.IMBALANCE_PRICE: ("imbalance_price_cents", "imbalance price"),
    Compensation.CONSTRAINED_ON_PRICE: ("constrained_on_price_cents", "constrained-on price"),
}


class Charges:
    """One day's."""

    def __init__(self, facts: Facts, results: Iterable[AssignmentResult]) -> None:
        self._facts = facts
        self._fam_cents: defaultdict[tuple[str, int], list[int]] = defaultdict(list)
        for result in results:
            if result.prices:
                dearest = max(price.price_cents for price in result.prices)
                self._fam_cents[result.service, self._window(result.period)].append(dearest)

    def charge(self, service: str, period: int, clearing_cents: int) -> Charge:
        """Never below zero, so that lapsing cannot pay."""
        method, price_cents, factors, missing = self._reference(service, period, clearing_cents)
        if (multiple_ppm := self._facts.rules.compensation_multiple_ppm) != ONE:
            factors += (Factor("multiple", multiple_ppm),)
        return Charge(
            method, None if price_cents is None else max(0, price_cents), factors, missing
        )

    def _reference(self, service: str, period: int, clearing_cents: int) -> Charge:
        rules, calendar = self._facts.rules, self._facts.calendar
        method = rules.compensation
        if method is Compensation.FIXED_RATE:
            return Charge(method, rules.compensation_rate_cents)
        if method is Compensation.FAM_PRICE:
            if prices := self._fam_cents.get((service, self._window(period))):
                return Charge(method, divide_half_even(sum(prices), len(prices)))
        elif method is Compensation.SNSP:
            snsp_ppm = self._facts.conditions.get(("snsp_ppm", period))
            if snsp_ppm is None:
                return Charge(method, None, missing=("SNSP",))
            return Charge(method, rules.compensation_rate_cents, (Factor("SNSP", snsp_ppm),))
        elif method in _PER_MWH:
            field, name = _PER_MWH[method]
            price_cents = self._facts.conditions.get((field, period))
            length = calendar.end_of(period) - calendar.start_of(period)
            hours = Factor("hours", divide_half_even(ONE * length, HOUR))
            return Charge(method, price_cents, (hours,), (name,) if price_cents is None else ())
        # Where final assignment had nothing to buy, it set no price to link to.
        return Charge(Compensation.CLEARING_PRICE, clearing_cents)

    def _window(self, period: int) -> int:
        return period if self._facts.rules.fam_window is FamWindow.PERIOD else 0
