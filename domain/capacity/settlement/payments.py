"""A capacity year's lines, day by day. The equations are in docs/capacity/settlement.md."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from datetime import date
from enum import StrEnum, auto
from fractions import Fraction

from gatebook.domain.calendar import TradingDay
from gatebook.domain.capacity.rules import CapacityRules
from gatebook.domain.capacity.settlement.briefs import Brief
from gatebook.domain.capacity.settlement.data import MeterDataRecorded, ReferencePricesRecorded
from gatebook.domain.capacity.settlement.stop_loss import StopLoss
from gatebook.domain.capacity.trades import Commitment
from gatebook.domain.messages import Event
from gatebook.domain.parties import Currency
from gatebook.domain.quantities import HOUR, ONE
from gatebook.domain.statements import WHOLE_DAY, Account, Factor, Line, amount_of

SERVICE = "capacity"
NO_PRICE, NO_DEMAND, NO_METER_DATA = "reference price", "supplier demand", "meter data"

_HALF_HOUR = Factor("hours", ONE // 2)
_PARTS = 100_000
"""Millionths alone are too coarse to bring a large charge to its limit, to the cent."""


class CapacityLine(StrEnum):
    CAPACITY_PAYMENT = auto()
    DIFFERENCE_CHARGE = auto()
    TERMINATION_CHARGE = auto()
    CAPACITY_CHARGE = auto()
    SOCIALISATION_CHARGE = auto()
    DIFFERENCE_PAYMENT = auto()


def days_of(event: Event) -> tuple[date, ...]:
    return (event.day,) if isinstance(event, ReferencePricesRecorded | MeterDataRecorded) else ()


def load_following(demand_kw: int, reserve_kw: int, net_kw: int) -> Fraction:
    """The share of all net capacity that demand and reserve call for."""
    return min(Fraction(1), Fraction(demand_kw + reserve_kw, net_kw)) if net_kw > 0 else Fraction(1)


def obligated_kw(commitments: Iterable[Commitment], share: Fraction) -> int:
    """Net capacity after losses and load following, rounded down."""
    return max(0, sum(each.volume_kw * each.loss_factor_ppm for each in commitments) * share // ONE)


class _Day:
    """A day's data. A later entry corrects an earlier one."""

    def __init__(self, day: date, rules: CapacityRules, events: Iterable[Event]) -> None:
        self.day, self.rules = day, rules
        self.calendar: TradingDay = rules.trading_day(day)
        self.span = rules.span(day, day)
        self.prices: dict[int, int] = {}
        self.metered: defaultdict[str, dict[int, int]] = defaultdict(dict)
        self.lines: defaultdict[Account, list[Line]] = defaultdict(list)
        for event in events:
            if isinstance(event, ReferencePricesRecorded):
                self.prices |= {each.period: each.price_cents for each in event.prices}
            elif isinstance(event, MeterDataRecorded):
                self.metered[event.unit] |= {each.period: each.volume_kw for each in event.volumes}

    def add(
        self,
        account: Account,
        unit: str,
        period: int,
        kind: tuple[CapacityLine, str],
        volume_kw: int,
        price_cents: int,
        rate_ppm: int,
        *factors: Factor,
        trade: str = "",
    ) -> None:
        amount_cents = amount_of(volume_kw, price_cents, factors, rate_ppm)
        what = (self.day, period, unit, SERVICE, trade, *kind)
        if volume_kw:
            self.lines[account].append(
                Line(*what, volume_kw, price_cents, factors, rate_ppm, amount_cents)
            )

    def lack(self, account: Account, unit: str, period: int, kind: CapacityLine, what: str) -> None:
        terms = (0, None, (), None, None, (what,))
        self.lines[account].append(
            Line(self.day, period, unit, SERVICE, "", kind, "unknown", *terms)
        )


class YearSettlement:
    """Takes the days in order, because each uses up some of the stop-loss limits."""

    def __init__(self, brief: Brief) -> None:
        self._brief = brief
        self._stop_loss = StopLoss(brief)

    def settle(self, day: date, events: Iterable[Event]) -> dict[Account, list[Line]]:
        data = _Day(day, self._brief.rulebook.on(day), events)
        today = [each for each in self._brief.commitments if each.time_in(data.span)]
        suppliers = {
            name: each.account
            for name, each in sorted(self._brief.suppliers.items())
            if today and each.first_day <= day <= (each.last_day or day)
        }
        self._charge_differences(data, today, list(suppliers))
        if day < self._brief.first_day:
            return {}
        self._pay_for_capacity(data, today)
        for name, account in suppliers.items():
            _settle_supplier(data, name, account)
        for each in self._brief.charges:
            if each.day == day:
                kind = (CapacityLine.TERMINATION_CHARGE, "not_delivered")
                terms = (-each.volume_kw, each.price_cents, each.rate_ppm)
                data.add(each.account, each.unit, WHOLE_DAY, kind, *terms, trade=each.project)
        return data.lines

    def _pay_for_capacity(self, data: _Day, today: list[Commitment]) -> None:
        volumes: Counter[tuple[str, int]] = Counter()
        trades = {each.trade: each for each in today}
        for each in today:
            volumes[each.trade, each.time_in(data.span)] += each.volume_kw
        for (name, time), volume_kw in volumes.items():
            each = trades[name]
            share = Factor("hours of the year", time * ONE // HOUR, self._brief.year_hours)
            kind = (CapacityLine.CAPACITY_PAYMENT, each.origin)
            terms = (each.price_cents, each.rate_ppm)
            data.add(each.account, each.unit, WHOLE_DAY, kind, volume_kw, *terms, share, trade=name)

    def _charge_differences(
        self, data: _Day, today: list[Commitment], suppliers: list[str]
    ) -> None:
        kind, unpriced = CapacityLine.DIFFERENCE_CHARGE, dict[str, Account]()
        edges = {at for each in today for s in each.spans for at in (s.starts_at, s.ends_at)}
        for period in data.calendar.periods:
            price_cents, at = data.prices.get(period), data.calendar.start_of(period)
            if price_cents is not None and price_cents <= data.rules.strike_price_cents:
                continue
            if (
                price_cents is None
                and period > 1
                and period - 1 not in data.prices
                and at not in edges
            ):
                # The same units lack a price as in the half hour before.
                continue
            units: defaultdict[str, list[Commitment]] = defaultdict(list)
            for each in today:
                if any(span.holds(at) for span in each.spans):
                    units[each.unit].append(each)
            net_kw = {unit: sum(each.volume_kw for each in own) for unit, own in units.items()}
            holders = {unit: own for unit, own in units.items() if net_kw[unit] > 0}
            demands = [data.metered[name].get(period) for name in suppliers]
            if price_cents is None:
                unpriced |= {unit: own[0].account for unit, own in holders.items()}
            elif not demands or None in demands:
                for unit, own in holders.items():
                    data.lack(own[0].account, unit, period, kind, NO_DEMAND)
            else:
                demand_kw = sum(filter(None, demands))
                all_kw = sum(net_kw[each] for each in holders)
                share = load_following(demand_kw, data.rules.reserve_kw, all_kw)
                for own in holders.values():
                    self._charge_difference(data, period, own, obligated_kw(own, share))
        for unit, account in unpriced.items():
            data.lack(account, unit, WHOLE_DAY, kind, NO_PRICE)

    def _charge_difference(
        self, data: _Day, period: int, own: list[Commitment], volume_kw: int
    ) -> None:
        """What was delivered earned the high price, so all of that is paid back."""
        unit, account, kind = own[0].unit, own[0].account, CapacityLine.DIFFERENCE_CHARGE
        metered_kw = data.metered[unit].get(period)
        if metered_kw is None:
            data.lack(account, unit, period, kind, NO_METER_DATA)
            return
        excess_cents = data.prices[period] - data.rules.strike_price_cents
        terms = (excess_cents, _rate_ppm(data.rules, account), _HALF_HOUR)
        short_kw = max(0, volume_kw - max(0, metered_kw))
        data.add(account, unit, period, (kind, "delivered"), short_kw - volume_kw, *terms)
        charge_cents = amount_of(short_kw, excess_cents, (_HALF_HOUR,), ONE) or 0
        allowed_cents = self._stop_loss.allow(unit, data.day, charge_cents)
        limit = []
        if allowed_cents < charge_cents:
            share = allowed_cents / Fraction(short_kw * excess_cents, 2 * 1000)
            limit = [Factor("within stop-loss", round(share * ONE * _PARTS), _PARTS)]
        data.add(account, unit, period, (kind, "undelivered"), -short_kw, *terms, *limit)


def _rate_ppm(rules: CapacityRules, account: Account) -> int:
    return rules.sterling_rate_ppm if account.currency is Currency.GBP else ONE


def _settle_supplier(data: _Day, unit: str, account: Account) -> None:
    rules, metered = data.rules, data.metered[unit]
    for period, volume_kw in sorted(metered.items()):
        for kind, price_cents, sign, factors in _supplier_terms(rules, data.prices.get(period)):
            terms = (sign * volume_kw, price_cents, _rate_ppm(rules, account))
            data.add(account, unit, period, (kind, "demand"), *terms, _HALF_HOUR, *factors)
    if len(metered) < len(data.calendar.periods):
        data.lack(account, unit, WHOLE_DAY, CapacityLine.CAPACITY_CHARGE, NO_METER_DATA)
    if len(data.prices) < len(data.calendar.periods):
        data.lack(account, unit, WHOLE_DAY, CapacityLine.DIFFERENCE_PAYMENT, NO_PRICE)


def _supplier_terms(
    rules: CapacityRules, price_cents: int | None
) -> Iterator[tuple[CapacityLine, int, int, tuple[Factor, ...]]]:
    yield CapacityLine.CAPACITY_CHARGE, rules.supplier_charge_cents, -1, ()
    if rules.socialisation_charge_ppm:
        share = Factor("socialisation", rules.socialisation_charge_ppm)
        yield CapacityLine.SOCIALISATION_CHARGE, rules.supplier_charge_cents, -1, (share,)
    if price_cents is not None and price_cents > rules.strike_price_cents:
        yield CapacityLine.DIFFERENCE_PAYMENT, price_cents - rules.strike_price_cents, 1, ()
