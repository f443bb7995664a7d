"""Assessing a flexibility activation again, from the stored readings."""

from contextlib import closing
from functools import partial

from gatebook.domain.flex.assessments import Assess, RecordAssessment
from gatebook.engine.jobs.flex import scope_in
from gatebook.engine.stores import readings_beside
from gatebook.engine.work import inputs_for
from gatebook.replay.batches import NO_STORE
from gatebook.replay.contrast import contrast
from gatebook.replay.resolving.rematches import Audit, Checks
from gatebook.replay.verdicts import DifferenceError, Finding


def assess_again(audit: Audit, seq: int, command: RecordAssessment) -> None:
    from gatebook.engine.readings.measuring import Measurement
    from gatebook.engine.readings.store import ReadingStore, ReadingsUnavailableError

    log, state, coverage = audit
    name, logged = command.activation, command.assessment
    inputs = inputs_for(state, Assess(name, logged.data_seq))

    def note(problem: str, remedy: str) -> None:
        coverage.note(Finding("readings", seq, problem, remedy))

    with closing(ReadingStore(readings_beside(log.where))) as store:
        try:
            measurement = Measurement(store, *scope_in(inputs))
            found, kept = measurement.assessment(), store.inputs(name, logged.data_seq)
            erased = store.erased_sites() if found != logged else set()
        except ReadingsUnavailableError as error:
            note(f"{name} cannot be assessed again. {error}", NO_STORE)
            return
    if erased.intersection(site for site, _ in measurement.members):
        problem = f"{name} cannot be assessed again, as readings of its sites have been erased."
        note(problem, "None is needed. The logged assessment stands.")
    elif found != logged:
        difference = contrast("assessment", logged, found)
        raise DifferenceError(seq, f"is not what assessing {name} again gives: {difference}")
    else:
        coverage.count("activations_assessed_again")
    if kept != inputs:
        note(f"The backing calculation of {name} is not of what was assessed.", NO_STORE)


def checks(audit: Audit) -> Checks:
    return {RecordAssessment: partial(assess_again, audit)}
