"""What the engine measures of itself, for Prometheus."""

from collections.abc import Callable, Mapping
from functools import cache

from prometheus_client import CollectorRegistry, Counter, Gauge, Histogram, generate_latest

from gatebook.engine.records import Record

_COMMIT_SECONDS = (0.0002, 0.0005, 0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.5, 1, 5)
_JOB_SECONDS = (0.005, 0.02, 0.1, 0.5, 2, 10, 30, 60, 300)


class Metrics:
    def __init__(self) -> None:
        self._registry = registry = CollectorRegistry()
        self._commits = Histogram(
            "gatebook_commit_seconds",
            "Time from sealing a record to its being on disk.",
            buckets=_COMMIT_SECONDS,
            registry=registry,
        )
        self._jobs = Histogram(
            "gatebook_solve_seconds",
            "Time from handing a job to a worker to its last result.",
            ["job"],
            buckets=_JOB_SECONDS,
            registry=registry,
        )
        refusals = Counter(
            "gatebook_refusals", "Refusals, logged or not.", ["code"], registry=registry
        )
        self._refusals = cache(refusals.labels)
        self._entries = Counter("gatebook_entries", "Entries saved.", registry=registry)

    def gauge(self, name: str, meaning: str, read: Callable[[], float]) -> None:
        Gauge(f"gatebook_{name}", meaning, registry=self._registry).set_function(read)

    def saved(self, record: Record, seconds: float) -> None:
        self._commits.observe(seconds)
        self._entries.inc(len(record.entries))
        for entry in record.entries:
            if entry.refusal:
                self.refused(entry.refusal.code)

    def refused(self, code: str) -> None:
        self._refusals(code).inc()

    def job_done(self, job: str, seconds: float) -> None:
        self._jobs.labels(job).observe(seconds)

    def text(self) -> bytes:
        return generate_latest(self._registry)


def exposition(gauges: Mapping[str, tuple[str, float]]) -> bytes:
    """Takes each gauge's meaning and value, by its name."""
    metrics = CollectorRegistry()
    for name, (meaning, value) in gauges.items():
        Gauge(f"gatebook_{name}", meaning, registry=metrics).set(value)
    return generate_latest(metrics)
