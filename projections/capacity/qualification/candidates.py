"""Candidate units, and the generators of those that are aggregated."""

from msgspec.structs import asdict, astuple

from gatebook.domain.capacity.qualification.candidates import CandidateRegistered
from gatebook.domain.capacity.qualification.particulars import CandidateKind
from gatebook.domain.quantities import Kw, Ppm
from gatebook.projections.history import History, Row
from gatebook.projections.projection import Projection
from gatebook.projections.store import Store
from gatebook.projections.views import SEALED, View, columns

projection = Projection()


class CandidateRow(Row):
    unit: str
    organisation: str
    zone: str
    kind: CandidateKind
    technology_class: str
    capacity_kw: Kw
    mandatory: bool
    proposed: bool
    area: str
    clean: bool
    firm_access_kw: Kw | None
    export_kw: Kw | None
    import_kw: Kw
    connection: str
    loss_factor_ppm: Ppm


class GeneratorRow(Row):
    candidate: str
    organisation: str
    name: str
    technology_class: str
    capacity_kw: Kw
    firm_access_kw: Kw | None
    variable: bool


CANDIDATES = projection.keeps(History("capacity_candidates", CandidateRow, key=["unit"]))
GENERATORS = projection.keeps(History("capacity_generators", GeneratorRow, key=["candidate"]))


@projection.on(CandidateRegistered)
def registered(store: Store, event: CandidateRegistered) -> None:
    particulars, name = asdict(event.candidate), event.candidate.unit
    store.clear(GeneratorRow, name)
    for generator in particulars.pop("generators"):
        store.add(GeneratorRow(name, event.organisation, *astuple(generator)))
    store.put(CandidateRow(**particulars, mandatory=event.mandatory))


projection.shows(
    View(
        "capacity_candidates",
        "Candidate units as registered, and whether their kind and size oblige them to qualify.",
        SEALED,
        CANDIDATES,
        columns(CANDIDATES),
        order_by=[CANDIDATES.c.unit],
    ),
    View(
        "capacity_generators",
        "The generators of each aggregated candidate.",
        SEALED,
        GENERATORS,
        columns(GENERATORS),
    ),
)
