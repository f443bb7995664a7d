"""SIGKILL at random moments: no acknowledged command is lost, and none is carried out twice."""

import asyncio
import multiprocessing
import os
import signal
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from pathlib import Path
from random import Random

from benchmarks.drills.report import Report
from benchmarks.drills.traffic import Traffic, new_venue
from gatebook.adapters.children import gatebook, run_once
from gatebook.adapters.cli.main import run
from gatebook.adapters.logs import log_to_standard_error
from tests.served import Served

LONGEST_LIFE_SECONDS = 0.2
KILLS_A_SNAPSHOT = 20


_forks = multiprocessing.get_context("forkserver")
_forks.set_forkserver_preload([__name__, "gatebook.adapters.wiring", "psycopg", "uvloop"])


class _Process(_forks.Process):
    """Answers to the names that `Served` uses for a process."""

    def poll(self) -> int | None:
        return self.exitcode

    def wait(self, seconds: float | None = None) -> int | None:
        self.join(seconds)
        return self.exitcode

    def send_signal(self, number: int) -> None:
        if self.is_alive():
            os.kill(self.pid, number)


class _Forked(Served):
    """`gatebook serve` in a process that is forked after the imports, the bulk of a start."""

    def launch(self) -> None:
        self.errors_file.write_text("")
        arguments = ["serve", "--dir", str(self.path), *self.options, "--no-web"]
        self.process = _Process(target=_run, args=(arguments, self.errors_file))
        self.process.start()


def _run(arguments: list[str], errors_file: Path) -> None:
    os.dup2(os.open(errors_file, os.O_WRONLY | os.O_APPEND), 2)
    log_to_standard_error()
    raise SystemExit(run(arguments))


async def kills(folder: Path, count: int, database_url: str = "", seed: int = 1) -> Report:
    venue = new_venue(folder / "venue", database_url=database_url)
    venue = _Forked(venue.path, *venue.options)
    traffic, random = Traffic(venue), Random(seed)
    report = Report({"kills": count})
    late = 0

    @asynccontextmanager
    async def life() -> AsyncIterator[None]:
        nonlocal late
        await asyncio.to_thread(venue.start)
        with venue.directory.open_log() as log:
            started_seq, before = log.head().seq, len(traffic.told)
        async with traffic.flowing():
            await traffic.trades_again()
            yield
        late += sum(told.answer.seq < started_seq for told in traffic.told[before:])

    try:
        for number in range(1, count + 1):
            async with life():
                await asyncio.sleep(random.uniform(0, LONGEST_LIFE_SECONDS))
                venue.process.kill()
                # Answers that had left the engine count as acknowledged.
                await asyncio.to_thread(venue.process.wait)
            if number % KILLS_A_SNAPSHOT == 0:
                assert await run_once(gatebook("snapshot", "--dir", venue.path)) == 0
        async with life():
            await traffic.finish()
    finally:
        venue.stop(signal.SIGKILL)
    report.figures["saved before a kill, and first answered after it"] = late
    await asyncio.to_thread(traffic.audit, report)
    return report
