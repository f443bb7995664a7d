"""Two engines, three NATS nodes with TLS, and PostgreSQL. Each part is made to fail in turn."""

import asyncio
import json
import shutil
import signal
from collections.abc import AsyncIterator
from contextlib import ExitStack, asynccontextmanager
from pathlib import Path
from statistics import median
from time import monotonic

import psutil

from benchmarks.drills.report import Report
from benchmarks.drills.traffic import UNLIMITED, Traffic, new_venue
from gatebook.adapters.cli.cluster import nats_config
from gatebook.domain.shared.lifecycle import StartEngine
from tests.served import Book, Served, eventually
from tests.servers import NatsCluster, OwnPostgres

TARGET_SECONDS = 5
LATE_COMMANDS = 20


class Deployment:
    def __init__(
        self, nodes: NatsCluster, postgres: OwnPostgres, leader: Served, standby: Served
    ) -> None:
        self.nodes, self.postgres = nodes, postgres
        self.leader, self.standby = leader, standby
        self.traffic = Traffic(leader)
        self.report = Report()

    async def kill_the_leader(self, rounds: int) -> None:
        seconds = []
        for _ in range(rounds):
            dead = self.leader
            killed_at = monotonic()
            dead.stop(signal.SIGKILL)
            seconds.append(await self._standby_acknowledges() - killed_at)
            await asyncio.to_thread(dead.start)
            assert dead.times_logged("leading") == 0, "A restarted engine deposed the leader."
        name = f"seconds from a kill to the standby's first answer, in {rounds} rounds"
        self.report.figures[f"{name}: median"] = f"{median(seconds):.2f}"
        self.report.aims_under(f"{name}: most", max(seconds), TARGET_SECONDS)

    async def pause_the_leader(self) -> None:
        """Commands that only the paused leader has received must never be done or answered."""
        paused, replies = self.leader, []
        stood_by = paused.times_logged("standing_by")
        starts = await asyncio.to_thread(self._starts)

        async def note(message: object) -> None:
            replies.append(message)

        async with paused.bare("cork") as cork:
            await cork.nats.subscribe(f"{cork.inbox}.late", cb=note)
            paused_at = monotonic()
            paused.process.send_signal(signal.SIGSTOP)
            try:
                process = psutil.Process(paused.process.pid)
                await eventually(lambda: process.status() == psutil.STATUS_STOPPED)
                for number in range(LATE_COMMANDS):
                    body = json.dumps(Book().sell_as_json(id=f"late-{number}", order=f"l{number}"))
                    await cork.nats.publish(cork.subject(), body.encode(), f"{cork.inbox}.late")
                # The first ping overtakes what nats-py has buffered.
                await cork.nats.flush()
                await cork.nats.flush()
                seconds = await self._standby_acknowledges() - paused_at
            finally:
                paused.process.send_signal(signal.SIGCONT)
            await eventually(lambda: paused.times_logged("standing_by") > stood_by)
            await self.traffic.trades_again()

        entries, report = await asyncio.to_thread(paused.entries), self.report
        report.figures["seconds from a pause to the standby's first answer"] = f"{seconds:.2f}"
        report.must_be_zero("answers from the woken leader", len(replies))
        report.must_be_zero(
            "entries by the woken leader", sum(e.command_id.startswith("late-") for e in entries)
        )
        report.must_hold("it stands by again", await asyncio.to_thread(self._starts) == starts + 1)

    async def kill_nodes(self, count: int) -> None:
        """One at a time, and the leader's first. If all go in turn, so does each client's."""
        started_at = monotonic()
        connections = psutil.Process(self.leader.process.pid).net_connections()
        used = {each.raddr.port for each in connections if each.raddr}
        for port in sorted(self.nodes.ports, key=lambda port: port not in used)[:count]:
            self.nodes.kill(port)
            await self.traffic.trades_again()
            await asyncio.to_thread(self.nodes.start, port)
            await self.traffic.trades_again()
        self._note_longest_wait("the death of each NATS node", started_at)

    async def restart_the_database(self, down_seconds: float) -> None:
        started_at = monotonic()
        await asyncio.to_thread(self.postgres.crash)
        await asyncio.sleep(down_seconds)
        await asyncio.to_thread(self.postgres.start)
        await self.traffic.trades_again()
        self._note_longest_wait(f"a database that is down for {down_seconds:g} s", started_at)

    async def _standby_acknowledges(self) -> float:
        """Returns when it first did. It is the leader from then on."""
        terms, before = self.standby.times_logged("leading"), len(self.traffic.told)
        await eventually(lambda: self.standby.times_logged("leading") > terms)
        lines = self.standby.errors.splitlines()
        seq = json.loads(next(line for line in reversed(lines) if '"leading"' in line))["seq"]
        await self.traffic.trades_again()
        self.leader, self.standby = self.standby, self.leader
        return next(t.answered_at for t in self.traffic.told[before:] if t.answer.seq > seq)

    def _starts(self) -> int:
        return sum(isinstance(entry.command, StartEngine) for entry in self.leader.entries())

    def _note_longest_wait(self, fault: str, since: float) -> None:
        seconds = self.traffic.longest_wait_seconds(since)
        self.report.figures[f"longest wait in seconds, through {fault}"] = f"{seconds:.2f}"


@asynccontextmanager
async def deployed(
    folder: Path, postgres: OwnPostgres, **settings: object
) -> AsyncIterator[Deployment]:
    """Under load throughout. The report has the audit once the block has ended."""
    nodes = NatsCluster(folder / "nats")
    first = new_venue(
        folder / "first",
        database_url=postgres.new_database(),
        cluster_url=nodes.url,
        cluster_ca_file=str(nodes.ca_file),
        commands_per_second=UNLIMITED,
        **settings,
    )
    nats_config(directory=first.path, output=nodes.users_file)
    second = Served(shutil.copytree(first.path, folder / "second"), *first.options)
    deployment = Deployment(nodes, postgres, first, second)
    with ExitStack() as stack:
        for part in (nodes, first, second):
            stack.enter_context(part)
        async with deployment.traffic.flowing(with_feeds=True):
            await deployment.traffic.trades_again()
            yield deployment
            await deployment.traffic.finish()
        deployment.report.must_hold(
            "both engines still run, with no traceback",
            all(e.process.poll() is None and "Traceback" not in e.errors for e in (first, second)),
        )
        # The standby goes first, or it would take over and add to the log.
        deployment.standby.stop()
    deployment.traffic.audit(deployment.report)


async def cluster(folder: Path, postgres: OwnPostgres, rounds: int) -> Report:
    async with deployed(folder, postgres) as deployment:
        await deployment.kill_the_leader(rounds)
        await deployment.pause_the_leader()
        await deployment.kill_nodes(3)
        await deployment.restart_the_database(down_seconds=0)
        # This outlasts the retries of one commit, so the leader has to drop its state.
        await deployment.restart_the_database(down_seconds=10)
    return deployment.report
