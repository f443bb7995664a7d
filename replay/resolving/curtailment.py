"""Matching a day's curtailment orders again."""

from datetime import date

from gatebook.domain.curtailment.trading.results import RecordMatches, awaiting, parts_of
from gatebook.domain.venue import State
from gatebook.replay.contrast import contrast
from gatebook.replay.resolving.rematches import Audit, Checks
from gatebook.replay.verdicts import Coverage, DifferenceError


class Rematcher:
    """Matching has one right answer, so each logged part must be the very same."""

    def __init__(self, state: State, coverage: Coverage) -> None:
        self._state = state
        self._coverage = coverage
        self._parts: dict[date, list[RecordMatches]] = {}

    def check(self, seq: int, logged: RecordMatches) -> None:
        day = logged.day
        if day not in self._parts:
            self._parts[day] = parts_of(day, awaiting(self._state.curtailment, day).book)
        expected = self._parts[day][logged.part]
        if logged != expected:
            difference = contrast("command", logged, expected)
            raise DifferenceError(seq, f"is not what matching {day} again gives: {difference}")
        if logged.last:
            del self._parts[day]
            self._coverage.count("curtailment_days_matched_again")


def checks(audit: Audit) -> Checks:
    return {RecordMatches: Rematcher(audit.state, audit.coverage).check}
