"""The most that a unit can be charged for undelivered capacity, in a year and in a billing week."""

from collections import Counter, defaultdict
from datetime import date
from fractions import Fraction

from gatebook.domain.capacity.settlement.briefs import Brief
from gatebook.domain.capacity.trades import Commitment
from gatebook.domain.quantities import HOUR, ONE


class StopLoss:
    """Takes a capacity year's charges in order of time. All amounts are in euro."""

    def __init__(self, brief: Brief) -> None:
        self._rulebook, self._year, self._hours = brief.rulebook, brief.year, brief.year_hours
        self._commitments: defaultdict[str, list[Commitment]] = defaultdict(list)
        for each in brief.commitments:
            self._commitments[each.unit].append(each)
        self._in_year: Counter[str] = Counter()
        self._in_week: Counter[tuple[str, int]] = Counter()

    def allow(self, unit: str, day: date, charge_cents: int) -> int:
        """The part of a charge that the limits leave room for, which then uses up that room."""
        if not charge_cents:
            return 0
        rules, week = self._rulebook.on(day), day.toordinal() // 7  # From Sunday to Saturday.
        payment_cents = self._annual_payment(unit, rules.trading_day(day).ends_at)
        annual_cents = payment_cents * rules.annual_stop_loss_ppm / ONE
        room_cents = min(
            int(annual_cents) - self._in_year[unit],
            annual_cents * rules.weekly_stop_loss_ppm // ONE - self._in_week[unit, week],
        )
        allowed_cents = max(0, min(charge_cents, room_cents))
        self._in_year[unit] += allowed_cents
        self._in_week[unit, week] += allowed_cents
        return allowed_cents

    def _annual_payment(self, unit: str, by: int) -> Fraction:
        """A trade that is made later, for later days, does not change an earlier day's limit."""
        return Fraction(
            sum(
                each.volume_kw * each.price_cents * each.time_in(self._year)
                for each in self._commitments[unit]
                if min(each.known_at, each.spans[0].starts_at) < by
            ),
            1000 * self._hours * HOUR,
        )
