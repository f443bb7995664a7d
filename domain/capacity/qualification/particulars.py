"""What is known of a unit, what its owner applies for, and what it is qualified for."""

from datetime import date
from enum import StrEnum, auto

from gatebook.domain.messages import Value
from gatebook.domain.names import Label, OptionalLabel, Slug
from gatebook.domain.quantities import ONE, Cents, Kw, Ppm


class CandidateKind(StrEnum):
    DISPATCHABLE = auto()
    NON_DISPATCHABLE = auto()
    VARIABLE = auto()
    AGGREGATED = auto()
    DEMAND_SIDE = auto()
    AUTOPRODUCER = auto()
    INTERCONNECTOR = auto()


class Generator(Value, frozen=True):
    """One generator of an aggregated unit."""

    name: Label
    technology_class: Label
    capacity_kw: Kw
    firm_access_kw: Kw | None = None
    variable: bool = False


class Candidate(Value, frozen=True):
    """A generator, demand-side unit or interconnector that can be qualified.

    The capacity is what is registered or, for a proposed unit, expected. Firm access and export
    capacity are the whole of that unless they are given. Units that name one connection share its
    export capacity. The area is the zone unless it is given.
    """

    unit: Label
    organisation: Slug
    zone: Label
    kind: CandidateKind
    technology_class: Label
    capacity_kw: Kw
    proposed: bool = False
    area: OptionalLabel = ""
    clean: bool = False
    firm_access_kw: Kw | None = None
    export_kw: Kw | None = None
    import_kw: Kw = 0
    connection: OptionalLabel = ""
    loss_factor_ppm: Ppm = ONE
    generators: tuple[Generator, ...] = ()

    @property
    def plant(self) -> tuple[Generator, ...]:
        """What is de-rated, each by itself: an aggregated unit's generators, or else the unit."""
        variable = self.kind is CandidateKind.VARIABLE
        firm_kw = None if self.kind is CandidateKind.DEMAND_SIDE else self.firm_access_kw
        whole = Generator("", self.technology_class, self.capacity_kw, firm_kw, variable)
        return self.generators or (whole,)


class Nomination(Value, frozen=True):
    """The initial capacity of a candidate, or of one generator of an aggregated one.

    De-rated capacity that is left out is what the curve gives. Demand reduction is an
    autoproducer's.
    """

    candidate: Label
    existing_kw: Kw
    new_kw: Kw = 0
    derated_existing_kw: Kw | None = None
    derated_new_kw: Kw | None = None
    generator: OptionalLabel = ""
    demand_reduction_kw: Kw = 0


class Milestone(StrEnum):
    FINANCIAL_COMPLETION = auto()
    CONSTRUCTION_START = auto()
    MECHANICAL_COMPLETION = auto()
    NETWORK_CONNECTION = auto()
    FIRST_ENERGY = auto()
    TESTING_START = auto()
    PROVISIONAL_ACCEPTANCE = auto()
    SUBSTANTIAL_COMPLETION = auto()


LIGHT_MILESTONES = (
    Milestone.FINANCIAL_COMPLETION,
    Milestone.NETWORK_CONNECTION,
    Milestone.SUBSTANTIAL_COMPLETION,
)
"""All that aggregated and demand-side units must plan."""


class MilestoneDate(Value, frozen=True):
    """A milestone, and the day on which it is planned or was reached."""

    milestone: Milestone
    day: date


class UnitApplication(Value, frozen=True):
    """The candidates that are to form one capacity market unit. New capacity needs a plan."""

    unit: Label
    nominations: tuple[Nomination, ...]
    plan: tuple[MilestoneDate, ...] = ()

    @property
    def candidates(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(each.candidate for each in self.nominations))


class ExceptionKind(StrEnum):
    PRICE_CAP = auto()
    LONG_DURATION = auto()


class ExceptionTerms(Value, frozen=True):
    """A price cap of its own, in euro, for existing capacity above `from_mw`. Or a long duration,
    for new capacity whose investment per MW is above the threshold."""

    kind: ExceptionKind
    amount_cents: Cents
    from_kw: Kw = 0


class DeratedCandidate(Value, frozen=True):
    """A candidate's initial and gross de-rated capacity."""

    candidate: Label
    initial_existing_kw: Kw
    initial_new_kw: Kw
    gross_existing_kw: Kw
    gross_new_kw: Kw
    firm_kw: Kw


class PriceCap(Value, frozen=True):
    """The cap in euro on existing capacity, up to this much of what is offered."""

    up_to_kw: Kw
    price_cents: Cents


class QualifiedUnit(Value, frozen=True):
    """A capacity market unit's qualification. `alternative` says that the operator's own data
    stood in for an application."""

    unit: Label
    organisation: Slug
    zone: Label
    area: OptionalLabel
    clean: bool
    variable: bool
    alternative: bool
    loss_factor_ppm: Ppm
    candidates: tuple[DeratedCandidate, ...]
    gross_existing_kw: Kw
    gross_new_kw: Kw
    awarded_kw: Kw
    net_existing_kw: Kw
    net_new_kw: Kw
    firm_offer_kw: Kw
    caps: tuple[PriceCap, ...]
    most_years: int
    plan: tuple[MilestoneDate, ...]

    @property
    def gross_kw(self) -> int:
        return self.gross_existing_kw + self.gross_new_kw
