"""A day's statement lines: what is paid for orders and assignments, and charged for lapses."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from enum import StrEnum, auto

from gatebook.domain.dassa.auction import Abandonment
from gatebook.domain.dassa.delivery.scalars import Scalar
from gatebook.domain.dassa.outcomes import Award
from gatebook.domain.dassa.products import covered_services
from gatebook.domain.dassa.settlement.briefs import Provider
from gatebook.domain.dassa.settlement.circumstances import Circumstances, circumstances_of
from gatebook.domain.dassa.settlement.compensation import Charges
from gatebook.domain.dassa.settlement.facts import Facts
from gatebook.domain.dassa.settlement.final_assignment import Assignment, FinalAssignment, Solve
from gatebook.domain.dassa.settlement.obligations import Assessment, Assessor, Kind, Reason
from gatebook.domain.dassa.settlement.reports import AssignmentResult, Deficit
from gatebook.domain.parties import Currency
from gatebook.domain.quantities import ONE
from gatebook.domain.statements import NO_EXCHANGE_RATE, Account, Factor, Line, amount_of

NO_NOTIFICATION = ("physical notification",)
NO_DECLARATION = ("availability declaration",)

_UNPAID = (Factor("lapsed", 0),)
_IN_GRACE = (Reason.SELF_LAPSE_IN_GRACE, Reason.INCOMPATIBLE_IN_GRACE)
_MITIGATED = (Reason.MOVED_AFTER_GATE, Reason.DEPLETED_AFTER_GATE)
_AT_FAULT = (Reason.SELF_LAPSE, Reason.NOTIFICATION_INCOMPATIBLE, Reason.BOUGHT_AFTER_INSTRUCTION)


class AssignmentReason(StrEnum):
    IN_MERIT = auto()
    CAPPED_AFTER_LAPSE = auto()
    AUCTION_SUSPENDED = auto()
    NOT_CONSIDERED = auto()


class _Period:
    def __init__(
        self, facts: Facts, providers: Mapping[str, Provider], assessor: Assessor, number: int
    ) -> None:
        self.number = number
        self.cases = {
            unit: circumstances_of(facts, each, number) for unit, each in providers.items()
        }
        self.assessed = {
            unit: assessor.assess(holdings, self.cases[unit])
            for unit, holdings in facts.holdings[number].items()
        }


class DaySettlement:
    """`lines` has each account's lines in order of period, and `results` the final assignment."""

    def __init__(
        self, facts: Facts, providers: Mapping[str, Provider], rate_ppm: int | None, solve: Solve
    ) -> None:
        self._facts = facts
        self._rate_ppm = rate_ppm
        self.lines: defaultdict[Account, list[Line]] = defaultdict(list)
        assessor = Assessor(facts)
        periods = [_Period(facts, providers, assessor, each) for each in facts.calendar.periods]
        assigned = [
            list(FinalAssignment(facts, each.number, each.cases, each.assessed).assign(solve))
            for each in periods
        ]
        self.results = [
            result
            for period, assignments in zip(periods, assigned, strict=True)
            for assignment in assignments
            for result in _results(period.number, assignment)
        ]
        self._charges = Charges(facts, self.results)
        for period, assignments in zip(periods, assigned, strict=True):
            for unit, assessments in period.assessed.items():
                for assessment in assessments:
                    self._pay_order(period.cases[unit], assessment)
            for assignment in assignments:
                self._pay_assignment(period, assignment)

    def _pay_order(self, case: Circumstances, assessment: Assessment) -> None:
        product = (assessment.holding.service, assessment.holding.quality)
        for verdict in assessment.verdicts:
            kind, reason = verdict.kind, verdict.reason
            volume_kw, price_cents = verdict.volume_kw, verdict.price_cents
            if kind is Kind.CONFIRMED:
                scalars = (Scalar.EVENT,) if reason in _MITIGATED else Scalar
                factors = self._scalars(case, assessment.services, scalars)
                missing: tuple[str, ...] = NO_DECLARATION if assessment.undeclared else ()
                self._add(case, product, kind, reason, volume_kw, price_cents, factors, missing)
            elif kind is Kind.UNRESOLVED:
                self._add(case, product, kind, reason, volume_kw, None, (), NO_NOTIFICATION)
            else:
                in_grace = case.grace if reason in _IN_GRACE else None
                factors = (Factor("grace", in_grace.share_ppm),) if in_grace else _UNPAID
                self._add(case, product, kind, reason, volume_kw, price_cents, factors)
                if self._must_compensate(reason):
                    method, rate, factors, missing = self._charges.charge(
                        product[0], case.period, price_cents
                    )
                    kind, owed = Kind.COMPENSATION, None if rate is None else -rate
                    self._add(case, product, kind, method, volume_kw, owed, factors, missing)

    def _must_compensate(self, reason: Reason) -> bool:
        charged_in_grace = self._facts.rules.compensation_in_grace
        return reason in _AT_FAULT or (reason is Reason.SELF_LAPSE_IN_GRACE and charged_in_grace)

    def _pay_assignment(self, period: _Period, assignment: Assignment) -> None:
        suspended = self._facts.abandonment is Abandonment.SUSPENDED
        kind = Kind.FINAL_ASSIGNMENT
        for award in assignment.outcome.awards:
            case = period.cases[award.unit]
            services = covered_services(self._facts.rules, award.service, award.quality)
            reason = AssignmentReason.AUCTION_SUSPENDED if suspended else AssignmentReason.IN_MERIT
            price_cents = award.price_cents
            cap_cents = self._cap_after_lapse(period, award, services)
            if cap_cents is not None and cap_cents < price_cents:
                reason, price_cents = AssignmentReason.CAPPED_AFTER_LAPSE, cap_cents
            factors = self._scalars(case, services, (Scalar.EVENT,))
            product = (award.service, award.quality)
            self._add(case, product, kind, reason, award.volume_kw, price_cents, factors)
        for unit, service in assignment.undeclared:
            reason = AssignmentReason.NOT_CONSIDERED
            self._add(period.cases[unit], (service, ""), kind, reason, 0, None, (), NO_DECLARATION)

    def _cap_after_lapse(
        self, period: _Period, award: Award, services: Iterable[str]
    ) -> int | None:
        """The clearing price of the order that the unit lapsed, if it lapsed one."""
        caps = []
        for each in period.assessed.get(award.unit, ()):
            if each.services.keys() & services:
                lapsed = [
                    verdict.price_cents for verdict in each.verdicts if verdict.kind is Kind.LAPSED
                ]
                if lapsed and each.holding.service != award.service:
                    # A bundle and a single service are not priced alike.
                    keys = (
                        (period.number, award.service, zone, award.quality)
                        for zone in (award.zone, "")
                    )
                    published = (self._facts.prices.get(key) for key in keys)
                    lapsed = [price for price in published if price is not None][:1] or lapsed
                caps += lapsed
        return min(caps, default=None)

    def _scalars(
        self, case: Circumstances, services: Iterable[str], scalars: Iterable[Scalar]
    ) -> tuple[Factor, ...]:
        """A bundle takes the lowest of its services' scalars."""
        facts, unit = self._facts, case.provider.unit
        if unit not in facts.scalars:
            return ()
        values = {
            scalar: min(facts.scalar(unit, scalar, service, case.period) for service in services)
            for scalar in scalars
        }
        return tuple(Factor(f"{name} scalar", ppm) for name, ppm in values.items() if ppm != ONE)

    def _add(
        self,
        case: Circumstances,
        product: tuple[str, str],
        kind: Kind,
        reason: StrEnum,
        volume_kw: int,
        price_cents: int | None,
        factors: tuple[Factor, ...],
        missing: tuple[str, ...] = (),
    ) -> None:
        provider = case.provider
        rate_ppm = ONE if provider.account.currency is Currency.EUR else self._rate_ppm
        self.lines[provider.account].append(
            Line(
                self._facts.calendar.day,
                case.period,
                provider.unit,
                *product,
                kind,
                reason,
                volume_kw,
                price_cents,
                factors,
                rate_ppm,
                amount_of(volume_kw, price_cents, factors, rate_ppm),
                missing if rate_ppm else (*missing, NO_EXCHANGE_RATE),
            )
        )


def _results(period: int, assignment: Assignment) -> Iterator[AssignmentResult]:
    outcome = assignment.outcome
    unmet_kw = {(row.service, row.zone, row.quality): row.volume_kw for row in outcome.shortfalls}
    names = [row.service for row in assignment.deficits]
    names += [award.service for award in outcome.awards]
    for name in dict.fromkeys(names):
        yield AssignmentResult(
            period,
            name,
            sum(award.volume_kw for award in outcome.awards if award.service == name),
            tuple(price for price in outcome.prices if price.service == name and not price.zone),
            tuple(
                Deficit(
                    row.zone,
                    row.quality,
                    row.volume_kw,
                    unmet_kw.get((name, row.zone, row.quality), 0),
                )
                for row in assignment.deficits
                if row.service == name
            ),
        )
