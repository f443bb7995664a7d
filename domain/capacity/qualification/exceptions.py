"""The regulator's exceptions: a unit's own price cap, a long duration, a locational exemption."""

from gatebook.domain.capacity.auction.terms import CapacityStage
from gatebook.domain.capacity.messages import CapacityEvent, ParticipantCommand, RegulatorCommand
from gatebook.domain.capacity.qualification.applications import open_to_applications
from gatebook.domain.capacity.qualification.particulars import ExceptionKind, ExceptionTerms
from gatebook.domain.capacity.qualification.results import announce_results
from gatebook.domain.capacity.state import Auction, Capacity
from gatebook.domain.handlers import Handlers
from gatebook.domain.messages import Events
from gatebook.domain.names import Label, Prose, Slug
from gatebook.domain.parties import User
from gatebook.domain.quantities import MONEY, Cents
from gatebook.domain.refusals import Ground
from gatebook.domain.stages import UNKNOWN, look_up

handlers = Handlers[Capacity]()

NO_EXCEPTION = Ground("no_exception", "{unit} cannot have that exception: {problem}.")

_UNTIL_SUBMISSION = (CapacityStage.APPLYING, CapacityStage.ASSESSING, CapacityStage.REVIEWING)


class ApplyForException(ParticipantCommand, frozen=True):
    """Asks the regulator for an exception, for a unit that has applied to qualify."""

    auction: Label
    unit: Label
    terms: ExceptionTerms
    grounds: Prose


class ExceptionSought(CapacityEvent, frozen=True):
    """An exception waits for the regulator."""

    auction: Label
    organisation: Slug
    unit: Label
    terms: ExceptionTerms
    grounds: Prose


@handlers.decides(ApplyForException)
def apply_for_exception(capacity: Capacity, command: ApplyForException, sender: User) -> Events:
    auction, name = open_to_applications(capacity, command.auction), command.unit
    unit = capacity.unit_of(sender, name)
    _check_terms(auction, name, command.terms)
    yield ExceptionSought(auction.id, unit.organisation, name, command.terms, command.grounds)


def _check_terms(auction: Auction, unit: str, terms: ExceptionTerms) -> None:
    application = look_up("application for", auction.applications, unit)
    rules = auction.rules
    lowest, highest = rules.existing_price_cap_cents, rules.auction_price_cap_cents
    threshold_cents = rules.investment_threshold_cents
    if terms.kind is ExceptionKind.PRICE_CAP:
        conditions = {
            "it has no existing capacity": any(row.existing_kw for row in application.nominations),
            "it combines several candidates": len(application.candidates) == 1,
            f"its cap must be above {MONEY.text(lowest)}, and at most {MONEY.text(highest)}": (
                lowest < terms.amount_cents <= highest
            ),
            "the cap cannot start below 0 MW": terms.from_kw >= 0,
        }
    else:
        conditions = {
            "it has no new capacity": any(row.new_kw for row in application.nominations),
            f"its investment must be above {MONEY.text(threshold_cents)} per MW": (
                terms.amount_cents > threshold_cents
            ),
        }
    NO_EXCEPTION.check(conditions, unit=unit)


@handlers.applies(ExceptionSought)
def exception_sought(capacity: Capacity, event: ExceptionSought) -> None:
    capacity.auctions[event.auction].exceptions_sought[event.unit, event.terms.kind] = event.terms


class DecideException(RegulatorCommand, frozen=True):
    """Grants or refuses an exception, until final results are submitted. A price cap can be granted
    at another figure than was sought."""

    auction: Label
    unit: Label
    kind: ExceptionKind
    granted: bool
    finding: Prose
    amount_cents: Cents | None = None


class ExceptionDecided(CapacityEvent, frozen=True):
    """The regulator granted or refused an exception on these terms."""

    auction: Label
    organisation: Slug
    unit: Label
    terms: ExceptionTerms
    granted: bool
    finding: Prose


@handlers.decides(DecideException)
def decide_exception(capacity: Capacity, command: DecideException, sender: User) -> Events:
    auction, name = capacity.auction(command.auction, *_UNTIL_SUBMISSION), command.unit
    terms = auction.exceptions_sought.get((name, command.kind))
    if terms is None:
        raise UNKNOWN(kind=f"undecided {command.kind} exception for", name=name)
    if command.amount_cents is not None:
        terms = ExceptionTerms(terms.kind, command.amount_cents, terms.from_kw)
    if command.granted:
        _check_terms(auction, name, terms)
    organisation = capacity.units[name].organisation
    yield ExceptionDecided(auction.id, organisation, name, terms, command.granted, command.finding)
    if auction.stage is CapacityStage.REVIEWING:
        yield from announce_results(capacity, auction)


@handlers.applies(ExceptionDecided)
def exception_decided(capacity: Capacity, event: ExceptionDecided) -> None:
    auction, key = capacity.auctions[event.auction], (event.unit, event.terms.kind)
    del auction.exceptions_sought[key]
    if event.granted:
        auction.exceptions[key] = event.terms


class ExemptUnit(RegulatorCommand, frozen=True):
    """Lets a unit's offers for several years clear above the price, as a last resort for a
    locational constraint. It can be given or taken back until offers open."""

    auction: Label
    unit: Label
    exempt: bool = True


class UnitExempted(CapacityEvent, frozen=True):
    """Whether a unit is exempt."""

    auction: Label
    organisation: Slug
    unit: Label
    exempt: bool


@handlers.decides(ExemptUnit)
def exempt_unit(capacity: Capacity, command: ExemptUnit, sender: User) -> Events:
    stages = (CapacityStage.SUBMITTED, CapacityStage.CONFIRMED, CapacityStage.QUALIFIED)
    auction = capacity.auction(command.auction, CapacityStage.REVIEWING, *stages)
    result = look_up("qualified unit", auction.results, command.unit)
    if command.exempt and not result.net_new_kw:
        raise NO_EXCEPTION(unit=command.unit, problem="it has no new capacity")
    yield UnitExempted(auction.id, result.organisation, command.unit, command.exempt)


@handlers.applies(UnitExempted)
def unit_exempted(capacity: Capacity, event: UnitExempted) -> None:
    exempt = capacity.auctions[event.auction].exempt
    if event.exempt:
        exempt[event.unit] = None
    else:
        exempt.pop(event.unit, None)
