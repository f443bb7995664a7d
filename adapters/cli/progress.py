"""Progress on standard error: a bar at a terminal, and an occasional line anywhere else."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from time import monotonic

from rich.console import Console
from rich.progress import Progress

SECONDS_BETWEEN_LINES = 3.0


@contextmanager
def progress(what: str, total: int) -> Iterator[Callable[[int], None]]:
    """Gives a function to call with the amount done so far."""
    if sys.stderr.isatty():
        with Progress(console=Console(stderr=True), transient=True) as bar:
            task = bar.add_task(what, total=total)
            yield lambda done: bar.update(task, completed=done)
        return

    next_line_at = monotonic() + SECONDS_BETWEEN_LINES

    def report(done: int) -> None:
        nonlocal next_line_at
        if monotonic() >= next_line_at:
            next_line_at = monotonic() + SECONDS_BETWEEN_LINES
            print(f"{what}: {done:,} of {max(done, total):,}", file=sys.stderr)

    yield report
