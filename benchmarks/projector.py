"""What the views cost on the order flow's log: `python -m benchmarks.projector [COMMANDS]`.

Times are CPU, the system's share included, as the cores are shared. The projector is timed as it
builds the views from a whole log, and as it follows one that grows as a served venue's does.
`verify` and `rebuild` are the whole commands, from the start of their process.

To measure another checkout, put it and its `typings` on PYTHONPATH, and run this file with `-P`.
"""

import os
import subprocess
import sys
from contextlib import closing
from itertools import islice
from pathlib import Path
from tempfile import TemporaryDirectory
from time import process_time

from benchmarks.flow import COMMANDS, EVERY_BOOK, ONE_BOOK, Slot, new_venue, order_flow, submissions
from benchmarks.in_process import drive
from gatebook.adapters.children import gatebook
from gatebook.adapters.directory import VenueDirectory
from gatebook.adapters.tuning import tame_collector
from gatebook.engine.log import Log
from gatebook.engine.records import seal
from gatebook.projections.database import sqlite_url
from gatebook.projections.projector import Projector

SERVED_RECORD, SERVED_BATCH = 50, 2500
"""The entries in a commit and in a quarter of a second, at 10,000 orders a second."""


def measure(folder: Path, commands: int, books: list[Slot]) -> dict[str, float]:
    engine, directory = new_venue(folder, books), VenueDirectory(folder)
    with engine.sequencer.log:
        drive(engine.sequencer, submissions(engine, order_flow(commands), books))
    del engine
    tame_collector()
    with directory.open_log() as log:
        building = _seconds_to_build(log, directory.views_url)
        following = _seconds_to_follow(log, folder)
    return {
        "µs a command, building": 1e6 * building / commands,
        "µs a command, following": 1e6 * following / commands,
        "bytes a command": directory.views.stat().st_size / commands,
        "seconds to verify": _seconds_of("verify", "--strict", "--dir", folder),
        "seconds to rebuild": _seconds_of("rebuild", "--dir", folder),
    }


def _seconds_to_build(log: Log, url: str) -> float:
    started = process_time()
    with closing(Projector(url, log)) as projector:
        projector.catch_up()
    return process_time() - started


def _seconds_to_follow(whole: Log, folder: Path) -> float:
    entries, previous, seconds = whole.entries(), bytes(32), 0.0
    with (
        Log(folder / "growing.sqlite", writable=True) as log,
        closing(Projector(sqlite_url(folder / "following.sqlite"), log)) as projector,
    ):
        while batch := list(islice(entries, SERVED_BATCH)):
            for first in range(0, len(batch), SERVED_RECORD):
                stored = seal(batch[first : first + SERVED_RECORD], previous)
                log.append(stored)
                previous = stored.hash
            started = process_time()
            projector.catch_up()
            seconds += process_time() - started
    return seconds


def _seconds_of(*arguments: str | Path) -> float:
    before = os.times()
    subprocess.run(gatebook(*arguments), check=True, capture_output=True)
    return sum(os.times()[2:4]) - sum(before[2:4])


def main(commands: int = COMMANDS) -> None:
    for name, books in (("One book", ONE_BOOK), ("Each order in the next of 336", EVERY_BOOK)):
        with TemporaryDirectory(prefix="gatebook-") as folder:
            figures = measure(Path(folder), commands, books)
        print(name, *(f"{value:9.1f} {what}" for what, value in figures.items()), sep="\n")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
