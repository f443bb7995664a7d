"""Measuring each activation. A worker does so after it ends, and again when readings change."""

from collections.abc import Iterator
from datetime import date
from functools import cache

from gatebook.domain.flex.custody import EraseSite, waiting_erasures
from gatebook.domain.flex.messages import (
    MARKET,
    BetweenParties,
    DueCommand,
    FlexCommand,
    FlexEvent,
    FlexJob,
)
from gatebook.domain.flex.performance import Performance, performance_of
from gatebook.domain.flex.scopes import earliest_day_needed, first_day_read
from gatebook.domain.flex.state import Activation, Assessment, Flex, LoggedBatch, Record
from gatebook.domain.handlers import Handlers
from gatebook.domain.messages import Audience, Events, Role
from gatebook.domain.names import Label, Slug
from gatebook.domain.parties import User
from gatebook.domain.quantities import MINUTE
from gatebook.domain.shared.cycles import cycles_over, resettle
from gatebook.domain.shared.notices import Digest
from gatebook.domain.solving import NOT_AWAITED
from gatebook.domain.stages import look_up

handlers = Handlers[Flex]()


class AssessWhenDue(DueCommand, frozen=True):
    """Falls due a while after an activation ends, or after readings that bear on it come in."""

    activation: Label


def track(flex: Flex, activation: Activation) -> None:
    record = flex.activations.setdefault(activation.id, Record(activation, flex.core.seq))
    record.activation, record.wanted_seq = activation, 0
    _schedule(flex, activation, activation.span.ends_at)


def _schedule(flex: Flex, activation: Activation, after: int) -> None:
    wait = flex.auctions[activation.auction].rules.assess_after_minutes * MINUTE
    flex.core.agenda.schedule(after + wait, AssessWhenDue(activation.id))


class RecordReadings(FlexCommand, frozen=True):
    """Records the salted hash of a batch of readings, which is stored outside the log.

    The service that stores them sends it. A later batch corrects an earlier one.
    """

    roles = (Role.WORKER,)
    organisation: Slug
    user: Slug
    digest: Digest
    first_day: date
    last_day: date
    sites: int
    readings: int


class ReadingsRecorded(FlexEvent, frozen=True):
    """A batch of readings for a provider's sites counts from here on."""

    organisation: Slug
    user: Slug
    digest: Digest
    first_day: date
    last_day: date
    sites: int
    readings: int


@handlers.decides(RecordReadings)
def record_readings(flex: Flex, command: RecordReadings, sender: User) -> Events:
    look_up("provider with sites called", flex.sites_of, command.organisation)
    yield ReadingsRecorded(
        command.organisation,
        command.user,
        command.digest,
        command.first_day,
        command.last_day,
        command.sites,
        command.readings,
    )


@handlers.applies(ReadingsRecorded)
def readings_recorded(flex: Flex, event: ReadingsRecorded) -> None:
    """Batches tend to come together, so an assessment waits a while after the first."""
    batch = LoggedBatch(flex.core.seq, event.digest, event.first_day, event.last_day)
    since = earliest_day_needed(flex)
    flex.batches = [each for each in (*flex.batches, batch) if each.last_day >= since]
    sites = flex.sites_of[event.organisation].keys()

    @cache
    def shares_a_site(provider: str) -> bool:
        """A site that has moved takes its history with it."""
        return not sites.isdisjoint(flex.sites_of.get(provider, {}).keys())

    for activation in (each.activation for each in flex.activations.values()):
        if (
            event.first_day <= activation.day
            and first_day_read(flex, activation) <= event.last_day
            and shares_a_site(activation.provider)
            and AssessWhenDue(activation.id) not in flex.core.agenda
        ):
            _schedule(flex, activation, flex.core.now)


class AssessmentCalledFor(FlexEvent, frozen=True):
    """A worker is to measure an activation, on the readings that are logged by now."""

    audience = Audience.NOBODY
    activation: Label


@handlers.decides(AssessWhenDue)
def assess_when_due(flex: Flex, command: AssessWhenDue, sender: User) -> Events:
    """Its cycle may have closed in the meantime."""
    if record := flex.activations.get(command.activation):
        day = record.activation.day
        if any(cycles_over(flex.core, MARKET, day, day, record.activation.auction)):
            yield AssessmentCalledFor(command.activation)


@handlers.applies(AssessmentCalledFor)
def assessment_called_for(flex: Flex, event: AssessmentCalledFor) -> None:
    flex.activations[event.activation].wanted_seq = flex.core.seq


class Assess(FlexJob, frozen=True):
    activation: Label
    data_seq: int


def waiting_jobs(flex: Flex) -> Iterator[Assess | EraseSite]:
    yield from waiting_erasures(flex)
    yield from (
        Assess(name, each.wanted_seq) for name, each in flex.activations.items() if each.wanted_seq
    )


def awaiting(flex: Flex, job: Assess) -> Record:
    record = flex.activations.get(job.activation)
    if record is None or not record.wanted_seq or record.wanted_seq != job.data_seq:
        raise NOT_AWAITED(what=f"{job.activation} on the data up to entry {job.data_seq}")
    return record


class RecordAssessment(FlexCommand, frozen=True):
    """A worker's measurement."""

    roles = (Role.WORKER,)
    activation: Label
    assessment: Assessment


class ActivationAssessed(BetweenParties, frozen=True):
    """Feedback on a dispatch or an envelope. It replaces any before it."""

    activation: Label
    assessment: Assessment
    performance: Performance


@handlers.decides(RecordAssessment)
def record_assessment(flex: Flex, command: RecordAssessment, sender: User) -> Events:
    measured = command.assessment
    record = awaiting(flex, Assess(command.activation, measured.data_seq))
    activation, auction = record.activation, flex.auctions[record.activation.auction]
    if (
        [each.starts_at for each in measured.totals] != list(activation.span.half_hours)
        or not all(0 <= each.sites <= measured.sites for each in measured.totals)
        or not 0 <= measured.unresolved <= measured.sites
    ):
        raise NOT_AWAITED(what=f"an assessment that does not fit {activation.id}")
    before = [(each.totals, each.unresolved) for _, each in record.assessments[-1:]]
    performance = performance_of(auction.terms, activation, measured)
    yield ActivationAssessed(
        activation.provider, auction.buyer, activation.id, measured, performance
    )
    if before != [(measured.totals, measured.unresolved)]:
        yield from resettle(flex.core, MARKET, activation.day, activation.day, auction.id)


@handlers.applies(ActivationAssessed)
def activation_assessed(flex: Flex, event: ActivationAssessed) -> None:
    """Earlier ones are kept only for as long as a run that began before this may need them."""
    record = flex.activations[event.activation]
    day, auction = record.activation.day, record.activation.auction
    kept = record.assessments if flex.core.ledger.run_over(MARKET, day, day, auction) else []
    record.assessments, record.wanted_seq = [*kept, (flex.core.seq, event.assessment)], 0
