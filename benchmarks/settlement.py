"""A month's settlement by a served venue and its worker, while a participant places orders.

Run it with `python -m benchmarks.settlement [UNITS [DAYS]]`. The month's log is built once, under
build/settlement, and each run settles a copy of it. The SQL views and the console are off.
"""

import asyncio
import shutil
import subprocess
import sys
from contextlib import suppress
from pathlib import Path
from statistics import median, quantiles
from tempfile import TemporaryDirectory
from time import perf_counter

import psutil

from benchmarks.settlement_month import LAST_DAY, PERIODS, build, owner, unit
from gatebook.adapters.children import gatebook
from gatebook.adapters.client import Client, Credentials
from gatebook.adapters.credentials import new_seed
from gatebook.adapters.directory import VenueDirectory
from gatebook.adapters.ports import free_port
from gatebook.adapters.settings import Settings
from gatebook.domain.book import Condition, Side
from gatebook.domain.calendar import ONE_DAY
from gatebook.domain.dassa.orders import PlaceOrder
from gatebook.domain.dassa.settlement.reports import FinalAssignmentCleared
from gatebook.domain.dassa.settlement.runs import SettleMonth
from gatebook.domain.shared.runs import RunFinished, StatementIssued
from gatebook.domain.shared.users import IssueCredential
from gatebook.engine.founding import OPERATOR, WORKER, resume
from gatebook.engine.local import LocalEngine
from gatebook.engine.log import Log
from gatebook.engine.snapshots import Snapshots, restore

BUILT = Path("build/settlement")
PAUSE_SECONDS = 0.01
PATIENCE_SECONDS = 900
TRADER = owner(0)


def measure(units: int = 150, days: int = 31) -> dict[str, float]:
    built = BUILT / f"{units}x{days}"
    # The snapshot is written last, so a build that was cut short has none.
    if not VenueDirectory(built).snapshots.exists():
        shutil.rmtree(built, ignore_errors=True)
        built.mkdir(parents=True)
        build(built, units, days)
    _renew_snapshot(VenueDirectory(built))
    with TemporaryDirectory(dir=BUILT) as scratch:
        directory = VenueDirectory(shutil.copytree(built, Path(scratch) / "venue"))
        first_seq = _admit_users(directory)
        command = gatebook("serve", "--dir", directory.path, "--no-projector", "--no-web")
        with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as server:
            try:
                _await_start(server)
                figures = asyncio.run(_settle(directory, server.pid))
            finally:
                server.terminate()
        return figures | _size(directory, first_seq)


def _renew_snapshot(directory: VenueDirectory) -> None:
    """One from another version is passed over, and the month need be replayed only once."""
    snapshots = Snapshots(directory.snapshots)
    with Log(directory.log) as log:
        snapshots.save(restore(log, snapshots))


def _admit_users(directory: VenueDirectory) -> int:
    settings, snapshots = Settings(free_port()), Snapshots(directory.snapshots)
    settings.save(directory)
    with Log(directory.log, writable=True) as log:
        engine = LocalEngine(resume(log, snapshots))
        for user in (OPERATOR, WORKER, TRADER):
            credentials = Credentials(settings.nats_url, engine.state.core.name, user, new_seed())
            engine.must(OPERATOR, IssueCredential(user, credentials.public_key))
            credentials.save(directory.credentials(user))
        engine.sequencer.commit()
        snapshots.save(engine.sequencer.replica)
        return engine.state.core.seq


def _await_start(server: "subprocess.Popen[str]") -> None:
    said = ""
    for line in server.stderr or ():
        if "Serving on" in line:
            return
        said += line
    raise RuntimeError(f"The venue did not start:\n{said}")


async def _settle(directory: VenueDirectory, engine_pid: int) -> dict[str, float]:
    usage, issued = _Usage(psutil.Process(engine_pid)), asyncio.Event()
    async with (
        Client.connect(directory.credentials(OPERATOR)) as operator,
        Client.connect(directory.credentials(TRADER)) as trader,
        asyncio.timeout(PATIENCE_SECONDS),
        asyncio.TaskGroup() as tasks,
    ):
        feed = await operator.public_events()
        trading = tasks.create_task(_trade(trader, issued))
        tasks.create_task(usage.watch(issued))
        started = perf_counter()
        await operator.send(SettleMonth(LAST_DAY))
        async for item in feed:
            if isinstance(item.event, RunFinished):
                break
        seconds = perf_counter() - started
        issued.set()
    latencies = trading.result()
    return {
        "seconds": seconds,
        **usage.figures(),
        "orders": len(latencies),
        "order_median_ms": 1000 * median(latencies),
        "order_p99_ms": 1000 * quantiles(latencies, n=100, method="inclusive")[-1],
        "order_worst_ms": 1000 * max(latencies),
    }


async def _trade(trader: Client, until: asyncio.Event) -> list[float]:
    """Each order is checked, matched and logged. None rests, so the unit never runs out of room."""
    terms = (unit(0), LAST_DAY + ONE_DAY, PERIODS[-1], "POR", Side.BUY, 100, 1000, Condition.IOC)
    latencies: list[float] = []
    while not until.is_set():
        started = perf_counter()
        await trader.send(PlaceOrder(f"meanwhile-{len(latencies)}", *terms))
        latencies.append(perf_counter() - started)
        await asyncio.sleep(PAUSE_SECONDS)
    return latencies


class _Usage:
    """The resident memory and CPU time of the engine and of each process under it, by role."""

    def __init__(self, engine: psutil.Process) -> None:
        self._engine = engine
        self._peak_bytes: dict[str, int] = {}
        self._cpu_seconds: dict[tuple[str, int], float] = {}
        self.sample()
        self._before = dict(self._cpu_seconds)

    async def watch(self, until: asyncio.Event) -> None:
        while not until.is_set():
            await asyncio.sleep(0.2)
            await asyncio.to_thread(self.sample)

    def sample(self) -> None:
        resident: dict[str, int] = {}
        for process in (self._engine, *self._engine.children(recursive=True)):
            with suppress(psutil.NoSuchProcess):
                role = self._role(process)
                resident[role] = resident.get(role, 0) + process.memory_info().rss
                self._cpu_seconds[role, process.pid] = sum(process.cpu_times()[:2])
        for role, size in {**resident, "together": sum(resident.values())}.items():
            self._peak_bytes[role] = max(size, self._peak_bytes.get(role, 0))

    def _role(self, process: psutil.Process) -> str:
        if process == self._engine:
            return "engine"
        words = process.cmdline()
        return next((role for role in ("worker", "snapshot") if role in words), "nats")

    def figures(self) -> dict[str, float]:
        figures = {f"{role}_peak_mb": size / 1e6 for role, size in self._peak_bytes.items()}
        for key, seconds in self._cpu_seconds.items():
            name = f"{key[0]}_cpu_seconds"
            figures[name] = figures.get(name, 0) + seconds - self._before.get(key, 0)
        return figures


def _size(directory: VenueDirectory, first_seq: int) -> dict[str, float]:
    statements = lines = assigned = 0
    with Log(directory.log) as log:
        for event in (event for entry in log.entries(first_seq) for event in entry.events):
            if isinstance(event, StatementIssued):
                statements, lines = statements + 1, lines + event.lines
            elif isinstance(event, FinalAssignmentCleared):
                assigned += len(event.results)
    return {"statements": statements, "lines": lines, "final_assignments": assigned}


if __name__ == "__main__":
    for name, figure in measure(*map(int, sys.argv[1:])).items():
        print(f"{name:24}{figure:>12,.{0 if isinstance(figure, int) else 1}f}")
