"""Who is working on which job. None of this is stored: after a restart, every job is free."""

from collections.abc import Callable, Container
from time import monotonic

import structlog

from gatebook.domain.messages import Job
from gatebook.domain.venue import State

LEASE_SECONDS = 10.0
ATTEMPTS = 3
REST_SECONDS = 60.0

logger = structlog.get_logger()


class JobBoard:
    """A worker renews its lease as it works. If it dies, the job goes to the next that asks.

    A job that keeps failing is rested, so that it neither spins nor holds up the others.
    """

    def __init__(self, state: State, clock: Callable[[], float] = monotonic) -> None:
        self._state = state
        self._clock = clock
        self._taken_until: dict[Job, float] = {}
        self._attempts: dict[Job, int] = {}

    def take(self, but_not: Container[type[Job]] = ()) -> Job | None:
        now = self._clock()
        for job in self._state.jobs():
            if self._taken_until.get(job, now) > now or type(job) in but_not:
                continue
            self._attempts[job] = self._attempts.get(job, 0) + 1
            if self._attempts[job] % (ATTEMPTS + 1):
                self._taken_until[job] = now + LEASE_SECONDS
                return job
            logger.error("job_keeps_failing", job=repr(job), rest_seconds=REST_SECONDS)
            self._taken_until[job] = now + REST_SECONDS
        if self.idle():
            waiting = set(self._state.jobs())
            self._attempts = {job: count for job, count in self._attempts.items() if job in waiting}
            self._taken_until = {job: at for job, at in self._taken_until.items() if job in waiting}
        return None

    def renew(self, job: Job) -> None:
        if job in self._taken_until:
            self._taken_until[job] = self._clock() + LEASE_SECONDS

    def release(self, job: Job) -> None:
        """Frees a job that its worker could not finish."""
        self._taken_until.pop(job, None)

    def idle(self) -> bool:
        """Whether nothing is waiting or under way, apart from jobs that keep failing."""
        return all(self._attempts.get(job, 0) > ATTEMPTS for job in self._state.jobs())
