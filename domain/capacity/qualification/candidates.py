"""Registering candidate units, and which of them must qualify."""

from msgspec.structs import replace

from gatebook.domain.capacity.messages import CapacityCommand, CapacityEvent
from gatebook.domain.capacity.qualification.derating import has_curves
from gatebook.domain.capacity.qualification.particulars import Candidate, CandidateKind
from gatebook.domain.capacity.rules import CapacityRules
from gatebook.domain.capacity.state import Capacity
from gatebook.domain.handlers import Handlers
from gatebook.domain.messages import Events, Role
from gatebook.domain.names import Slug
from gatebook.domain.parties import User
from gatebook.domain.quantities import ONE
from gatebook.domain.refusals import Ground
from gatebook.domain.shared.organisations import ALREADY_REGISTERED, participant
from gatebook.domain.shared.units import UnitRegistered
from gatebook.domain.stages import check_count

handlers = Handlers[Capacity]()

BAD_CANDIDATE = Ground("bad_candidate", "{unit} cannot be registered: {problem}.")

MOST_GENERATORS = 200
MOST_PROPOSED = 200


class RegisterCandidate(CapacityCommand, frozen=True):
    """Registers a candidate unit, or corrects one. A participant registers proposed units only."""

    roles = (Role.OPERATOR, Role.PARTICIPANT)
    candidate: Candidate


class CandidateRegistered(CapacityEvent, frozen=True):
    """A candidate unit's particulars are now these. `mandatory` goes by its kind and size."""

    organisation: Slug
    candidate: Candidate
    mandatory: bool = False


@handlers.decides(RegisterCandidate)
def register_candidate(capacity: Capacity, command: RegisterCandidate, sender: User) -> Events:
    core, rules, candidate = capacity.core, capacity.rules, command.candidate
    name, parties = candidate.unit, core.parties
    participant(core, parties.organisation_of(sender, candidate.organisation))
    parties.check_zone(candidate.zone)
    before = capacity.candidates.get(name)
    for known in (before, parties.units.get(name), capacity.units.get(name)):
        if known and (known.organisation, known.zone) != (candidate.organisation, candidate.zone):
            raise ALREADY_REGISTERED(what=f"Unit {name}, with another owner or zone,")
    if name in capacity.suppliers:
        raise ALREADY_REGISTERED(what=f"Supplier unit {name}")
    if name in capacity.units and not before:
        raise ALREADY_REGISTERED(what=f"Capacity market unit {name}")
    rules.technology_class(candidate.technology_class)
    for each in candidate.generators:
        rules.technology_class(each.technology_class)
    _check_candidate(capacity, candidate, sender)
    if sender.role is Role.PARTICIPANT and not before:
        own = [
            each
            for each in capacity.candidates.values()
            if each.organisation == sender.organisation
        ]
        check_count("proposed units", sum(each.proposed for each in own) + 1, MOST_PROPOSED)
    if not candidate.area and rules.areas_around(candidate.zone):
        candidate = replace(candidate, area=candidate.zone)
    yield CandidateRegistered(candidate.organisation, candidate, is_large(rules, candidate))
    if not candidate.proposed:
        yield from enter_unit(capacity, candidate)


def _check_candidate(capacity: Capacity, candidate: Candidate, sender: User) -> None:
    before, generators = capacity.candidates.get(candidate.unit), candidate.generators
    around = capacity.rules.areas_around(candidate.area)
    other_zones = set(capacity.core.parties.zones) - {candidate.zone}
    volumes = (
        *(candidate.export_kw, candidate.import_kw, candidate.firm_access_kw),
        *(each.firm_access_kw for each in generators),
    )
    in_use = [
        auction
        for auction in capacity.auctions.values()
        if any(candidate.unit in each.candidates for each in auction.applications.values())
    ]
    conditions = {
        "only the operator registers a unit that exists": (
            sender.role is Role.OPERATOR or (candidate.proposed and (not before or before.proposed))
        ),
        "it is in service, so it cannot be proposed": not (
            candidate.proposed and capacity.commissioned_kw.get(candidate.unit)
        ),
        "it is in an application, which only the operator can disturb": (
            sender.role is Role.OPERATOR or not in_use
        ),
        "it is in an application, so it keeps its kind and its generators' names": not (
            in_use and before and _outline(before) != _outline(candidate)
        ),
        "it is in an application for an auction that has no curve for that class": all(
            has_curves(auction.rules, candidate) for auction in in_use
        ),
        f"there is no area {candidate.area} in its zone": (
            not candidate.area or (around and not other_zones.intersection(around))
        ),
        "each capacity must be above 0 MW": all(each.capacity_kw > 0 for each in candidate.plant),
        "a volume is negative": all((each or 0) >= 0 for each in volumes),
        "the loss factor must be from 0.5 to 1.5": ONE <= 2 * candidate.loss_factor_ppm <= 3 * ONE,
        "an aggregated unit lists its generators, and no other does": (
            bool(generators) == (candidate.kind is CandidateKind.AGGREGATED)
        ),
        f"it can have {MOST_GENERATORS} generators at most, each named once": (
            len({each.name for each in generators}) == len(generators) <= MOST_GENERATORS
        ),
        "its capacity must be the sum of its generators'": (
            sum(each.capacity_kw for each in candidate.plant) == candidate.capacity_kw
        ),
    }
    BAD_CANDIDATE.check(conditions, unit=candidate.unit)


def _outline(candidate: Candidate) -> tuple[CandidateKind, list[str]]:
    return candidate.kind, [each.name for each in candidate.plant]


def enter_unit(capacity: Capacity, candidate: Candidate) -> Events:
    """A unit that is in service is in the register that all markets share."""
    if candidate.unit not in capacity.core.parties.units:
        technology = capacity.rules.technology_class(candidate.technology_class).technology
        yield UnitRegistered(
            candidate.unit,
            candidate.organisation,
            candidate.zone,
            technology,
            candidate.capacity_kw,
            False,
        )


@handlers.applies(CandidateRegistered)
def candidate_registered(capacity: Capacity, event: CandidateRegistered) -> None:
    candidate = event.candidate
    capacity.candidates[candidate.unit] = candidate
    capacity.commissioned_kw[candidate.unit] = 0 if candidate.proposed else candidate.capacity_kw


def is_large(rules: CapacityRules, candidate: Candidate) -> bool:
    """Whether its kind and size oblige it to qualify."""
    if candidate.kind in (CandidateKind.VARIABLE, CandidateKind.NON_DISPATCHABLE):
        return False
    if candidate.kind is CandidateKind.DEMAND_SIDE and candidate.proposed:
        return False
    is_link = candidate.kind is CandidateKind.INTERCONNECTOR
    return is_link or candidate.capacity_kw >= rules.de_minimis_kw
