"""A disk that fills: the engine stops answering, stays up, and goes on once there is room."""

import asyncio
import shutil
import subprocess
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from time import monotonic

import psutil

from benchmarks.drills.report import Report
from benchmarks.drills.traffic import UNLIMITED, Traffic, new_venue
from gatebook.engine.stores import sibling
from tests.served import Served, eventually

ROOM_BYTES = 100_000


async def full_disk(folder: Path, full_seconds: float, *, may_mount: bool) -> Report:
    with _small_disk(folder / "disk", may_mount) as mounted:
        venue = new_venue(folder / "disk" / "venue", commands_per_second=UNLIMITED)
        venue.errors_file = folder / "serve.log"
        traffic = Traffic(venue)
        report = Report({"method": "a full tmpfs" if mounted else "a limit on the size of files"})
        with venue:
            make_room = _fill(venue) if mounted else _limit(venue)
            async with traffic.flowing(with_feeds=True):
                await eventually(lambda: venue.times_logged("cannot_save"))
                await asyncio.sleep(full_seconds)
                report.must_hold("the engine stays up", venue.process.poll() is None)
                make_room()
                freed_at = monotonic()
                await traffic.trades_again()
                report.figures["seconds to resume"] = f"{monotonic() - freed_at:.2f}"
                await traffic.finish()
            report.figures["failed attempts to save"] = venue.times_logged("cannot_save")
            report.must_hold(
                "it stops cleanly", not venue.stop() and "Traceback" not in venue.errors
            )
        traffic.audit(report)
    return report


@contextmanager
def _small_disk(path: Path, may_mount: bool) -> Iterator[bool]:
    """Says whether the folder is a file system of its own."""
    path.mkdir()
    mount = ["mount", "-t", "tmpfs", "-o", "size=32m", "tmpfs", str(path)]
    mounted = may_mount and subprocess.run(mount, capture_output=True).returncode == 0
    try:
        yield mounted
    finally:
        if mounted:
            subprocess.run(["umount", "--lazy", str(path)], check=True)


def _fill(venue: Served) -> Callable[[], None]:
    """Returns what makes room again."""
    ballast = venue.path / "ballast"
    ballast.write_bytes(bytes(shutil.disk_usage(venue.path).free - ROOM_BYTES))
    return ballast.unlink


def _limit(venue: Served) -> Callable[[], None]:
    process = psutil.Process(venue.process.pid)
    before = process.rlimit(psutil.RLIMIT_FSIZE)
    most_bytes = sibling(venue.directory.log, "wal").stat().st_size + ROOM_BYTES
    process.rlimit(psutil.RLIMIT_FSIZE, (most_bytes, before[1]))
    return lambda: process.rlimit(psutil.RLIMIT_FSIZE, before)
