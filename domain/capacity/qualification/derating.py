"""The equations of qualification. Each result is rounded down to the kW."""

from typing import NamedTuple

from gatebook.domain.capacity.qualification.particulars import (
    Candidate,
    CandidateKind,
    DeratedCandidate,
    Generator,
    Nomination,
)
from gatebook.domain.capacity.rules import CapacityRules, TechnologyClass
from gatebook.domain.quantities import ONE


class Allowed(NamedTuple):
    """The de-rated capacity that may be nominated."""

    lowest_kw: int
    highest_kw: int

    def nearest(self, nominated_kw: int) -> int:
        return min(self.highest_kw, max(self.lowest_kw, nominated_kw))


def has_curves(rules: CapacityRules, candidate: Candidate) -> bool:
    """An auction keeps the rules that it was announced with, which may lack a later class."""
    known = {each.name for each in rules.classes}
    return known >= {
        candidate.technology_class,
        *(generator.technology_class for generator in candidate.plant),
    }


def derated_kw(curve: TechnologyClass, initial_kw: int, share_ppm: int = ONE) -> int:
    return initial_kw * curve.factor_ppm(initial_kw) * share_ppm // (ONE * ONE)


def allowed(curve: TechnologyClass, initial_kw: int, variable: bool) -> Allowed:
    """A variable unit may qualify for as little as it likes."""
    lowest_kw = 0 if variable else derated_kw(curve, initial_kw, ONE - curve.decrease_tolerance_ppm)
    return Allowed(lowest_kw, derated_kw(curve, initial_kw, ONE + curve.increase_tolerance_ppm))


def gross_kw(
    existing: Allowed, total: Allowed, nominated_existing_kw: int, nominated_new_kw: int
) -> tuple[int, int]:
    """Gross de-rated capacity, existing and new. New is what the total adds to the existing."""
    existing_kw = existing.nearest(nominated_existing_kw)
    total_kw = total.nearest(nominated_existing_kw + nominated_new_kw)
    return existing_kw, max(0, total_kw - existing_kw)


def derate(rules: CapacityRules, candidate: Candidate, rows: list[Nomination]) -> DeratedCandidate:
    """An aggregated unit is the sum of its generators, which the curves favour over one large."""
    plant = {each.name: each for each in candidate.plant}
    parts = [_derate(rules, candidate, plant[row.generator], row) for row in rows]
    return DeratedCandidate(candidate.unit, *map(sum, zip(*parts, strict=True)))


def _derate(
    rules: CapacityRules, candidate: Candidate, generator: Generator, row: Nomination
) -> tuple[int, ...]:
    curve = rules.technology_class(generator.technology_class)
    total_kw = row.existing_kw + row.new_kw
    existing, total = (allowed(curve, kw, generator.variable) for kw in (row.existing_kw, total_kw))
    if candidate.kind is CandidateKind.AUTOPRODUCER:
        optional_kw = row.demand_reduction_kw * rules.demand_reduction_tolerance_ppm // ONE
        existing, total = (
            Allowed(max(0, each.lowest_kw - optional_kw), each.highest_kw)
            for each in (existing, total)
        )
    by_curve_kw = derated_kw(curve, row.existing_kw)
    nominated = (
        by_curve_kw if row.derated_existing_kw is None else row.derated_existing_kw,
        derated_kw(curve, total_kw) - by_curve_kw
        if row.derated_new_kw is None
        else row.derated_new_kw,
    )
    gross_existing_kw, gross_new_kw = gross_kw(existing, total, *nominated)
    gross_new_kw = gross_new_kw if row.new_kw else 0
    access_kw = generator.firm_access_kw
    firm_kw = (
        gross_existing_kw + gross_new_kw if access_kw is None else derated_kw(curve, access_kw)
    )
    return row.existing_kw, row.new_kw, gross_existing_kw, gross_new_kw, firm_kw
