"""A capacity auction, cleared from sheets."""

from collections.abc import Iterator

from gatebook.adapters.files.problems import quoted
from gatebook.adapters.files.sheets import read_together
from gatebook.adapters.files.sources import ReadingOptions, Source
from gatebook.adapters.files.spellings import Spellings
from gatebook.adapters.problems import UnusableError
from gatebook.adapters.sheets.capacity.auction import (
    SheetOffer,
    read_constraints,
    read_demand,
    read_offers,
)
from gatebook.adapters.tables import Cell, Table
from gatebook.adapters.what_if.flags import flag_amount
from gatebook.adapters.what_if.results import money, mw, solver_facts
from gatebook.domain.capacity.auction.outcomes import CapacityOutcome
from gatebook.domain.capacity.auction.stack import Stack, StackStep, enclosing, volumes
from gatebook.domain.capacity.rules import CapacityRules, Design
from gatebook.domain.quantities import FACTOR, ONE
from gatebook.domain.solving import SolverReport


def clearance_ratio_ppm(text: str, design: Design) -> int:
    ratio_ppm = flag_amount("--clearance-ratio", FACTOR, text)
    if not 0 <= ratio_ppm <= ONE:
        raise UnusableError("--clearance-ratio must be from 0 to 1, such as 0.9 for 90%.")
    if ratio_ppm and design is Design.INTERIM:
        raise UnusableError("--clearance-ratio is a rule of the enduring design only.")
    return ratio_ppm


def read_stack(
    offers: Source, demand: Source, constraints: Source | None, options: ReadingOptions
) -> Stack:
    rules, spellings = CapacityRules(), Spellings("unit", "area", within="area")

    def steps() -> tuple[StackStep, ...]:
        offered = read_offers(
            offers,
            options,
            placed=True,
            most_steps=rules.most_steps,
            most_years=rules.most_years,
            spellings=spellings,
        )
        return tuple(step for offer in offered for step in _steps(offer))

    return Stack(
        *read_together(
            steps,
            lambda: read_demand(demand, options),
            lambda: (
                () if constraints is None else read_constraints(constraints, options, spellings)
            ),
        )
    )


def _steps(offer: SheetOffer) -> Iterator[StackStep]:
    for place, (step, volume_kw) in enumerate(volumes(offer.steps)):
        terms = (step.price_cents, volume_kw, step.flexible, step.new, step.years)
        yield StackStep(
            offer.unit, place + 1, offer.area, *terms, offer.clean[place], offer.exempt[place]
        )


def unmatched(stack: Stack) -> Iterator[str]:
    """Names are free, so a mistyped area is no error. But its constraint would bind nobody."""
    named = {step.area for step in stack.steps}
    offered = {area for name in named for area in enclosing(stack.constraints, name)}
    constrained = {each.area for each in stack.constraints}
    for area in sorted(constrained - offered):
        yield f"the constraints name the area {quoted(area)}, but no offer is in it."
    for area in sorted({each.within for each in stack.constraints} - constrained - {""}):
        yield f"an area is within {quoted(area)}, which has no constraint."


def facts_of(outcome: CapacityOutcome, report: SolverReport) -> dict[str, Cell]:
    return {
        "price": money(outcome.price_cents),
        "welfare": money(outcome.welfare_cents),
        "scheduled_mw": mw(outcome.scheduled_kw),
        "cleared_mw": mw(sum(step.volume_kw for step in outcome.cleared)),
    } | solver_facts(report)


def tables_of(stack: Stack, outcome: CapacityOutcome) -> list[Table]:
    minima_kw = {each.area: each.volume_kw for each in stack.constraints}
    awards = [
        (each.unit, each.step, mw(each.volume_kw), money(each.price_cents))
        for each in outcome.cleared
    ]
    unmet = [(each.area, mw(minima_kw[each.area]), mw(each.volume_kw)) for each in outcome.unmet]
    return [
        Table("awards", ["unit", "step", "mw", "price"], awards),
        Table("unmet", ["area", "required_mw", "mw"], unmet),
    ]
