"""A real `gatebook serve` and a bare echo, each on its own NATS server, and one load for both."""

import asyncio
import subprocess
import sys
from collections import Counter
from collections.abc import AsyncIterator, Callable, Iterable
from contextlib import AsyncExitStack, asynccontextmanager, closing, suppress
from dataclasses import dataclass
from pathlib import Path
from statistics import median
from time import perf_counter

import nats
import psutil
from msgspec import Raw, json
from nats.aio.client import Client

from benchmarks.echo import synced_table
from benchmarks.flow import BUYERS, ONE_BOOK, SELLERS, Action, Slot, command_for, new_venue
from gatebook.adapters.children import gatebook
from gatebook.adapters.client import Client as GatebookClient
from gatebook.adapters.commands import to_wire
from gatebook.adapters.credentials import Credentials, new_seed
from gatebook.adapters.directory import VenueDirectory
from gatebook.adapters.nats.server import server_program
from gatebook.adapters.ports import LOOPBACK, free_port, wait_for_listener
from gatebook.adapters.settings import Settings
from gatebook.domain.shared.users import IssueCredential
from gatebook.engine.founding import OPERATOR
from gatebook.engine.local import LocalEngine

PARTIES = SELLERS + BUYERS
PROCESSES = ("nats-server", "serve", "project", "worker", "snapshot", "echo")
"""By a word of each one's command line."""

Message = tuple[str, bytes]
"""Who sends it, and its body."""


@dataclass
class Target:
    """Each party's own connection, and the subject that it sends to."""

    lines: dict[str, tuple[Client, str]]
    directory: VenueDirectory | None = None
    process_id: int = 0
    jumps: bool = False
    """Whether its clock jumps on SIGUSR1."""

    async def ask(self, party: str, body: bytes) -> bytes:
        connection, subject = self.lines[party]
        return (await connection.request(subject, body, timeout=120)).data


def messages(flow: Iterable[Action], orders_a_message: int = 1, **where) -> list[Message]:
    """A party's commands go out in order, as soon as they fill a message."""
    waiting: dict[str, list[Raw]] = {party: [] for party in PARTIES}
    ready: list[Message] = []
    for number, action in enumerate(flow):
        command_id = f"{where.get('tag', 'o')}-{number}"
        body = json.encode(to_wire(command_for(action, **where), command_id))
        if orders_a_message == 1:
            ready.append((action.party, body))
        else:
            waiting[action.party].append(Raw(body))
            if len(waiting[action.party]) == orders_a_message:
                ready.append((action.party, json.encode(waiting[action.party])))
                waiting[action.party] = []
    return ready + [(party, json.encode(rest)) for party, rest in waiting.items() if rest]


@asynccontextmanager
async def venue(
    folder: Path,
    books: list[Slot] = ONE_BOOK,
    prepare: Callable[[LocalEngine], int | None] | None = None,
) -> AsyncIterator[Target]:
    """With its worker and its projector. The console is left out, as nobody is looking at it."""
    engine, directory = new_venue(folder, books), VenueDirectory(folder)
    url = Settings.load(directory).nats_url
    keys = {party: Credentials(url, "bench", party, new_seed()) for party in PARTIES}
    with engine.sequencer.log:
        for party, key in keys.items():
            engine.must(OPERATOR, IssueCredential(party, key.public_key))
        jump_to = prepare and prepare(engine)
        engine.sequencer.commit()
    async with AsyncExitStack() as stack:
        command = gatebook("serve", "--dir", folder, "--no-web")
        if jump_to:
            command = [sys.executable, "-m", "benchmarks.jumping_clock", str(jump_to), *command[4:]]
        errors = stack.enter_context((folder / "serve.log").open("wb"))
        process = stack.enter_context(subprocess.Popen(command, stderr=errors))  # noqa: ASYNC220
        stack.callback(process.terminate)
        await wait_for_listener(LOOPBACK, Settings.load(directory).nats_port)
        lines = {}
        for party, key in keys.items():
            connection = await _connect(
                stack, url, nkeys_seed_str=key.seed, inbox_prefix=f"bench.inbox.{party}"
            )
            lines[party] = (connection, f"bench.request.{party}.{key.id}.commands")
        await seconds_until_views_are_current(directory)
        # The worker is still loading.
        await asyncio.sleep(1)
        yield Target(lines, directory, process.pid, bool(jump_to))


async def seconds_until_views_are_current(directory: VenueDirectory) -> float:
    started = perf_counter()
    async with GatebookClient.connect(directory.credentials(OPERATOR)) as client:
        await client.status()
        await client.view("zones")
    return perf_counter() - started


@asynccontextmanager
async def echo(*database: Path) -> AsyncIterator[Target]:
    port = free_port()
    url = f"nats://{LOOPBACK}:{port}"
    async with AsyncExitStack() as stack:
        server = [server_program(), "-a", LOOPBACK, "-p", str(port)]
        process = stack.enter_context(subprocess.Popen(server, stderr=subprocess.DEVNULL))  # noqa: ASYNC220
        stack.callback(process.terminate)
        await wait_for_listener(LOOPBACK, port)
        command = [sys.executable, "-m", "benchmarks.echo", url, *database]
        responder = stack.enter_context(subprocess.Popen(command, stdout=subprocess.PIPE))  # noqa: ASYNC220
        stack.callback(responder.terminate)
        responder.stdout.readline()
        yield Target({party: (await _connect(stack, url), "echo") for party in PARTIES})


async def _connect(stack: AsyncExitStack, url: str, **options) -> Client:
    connection = await nats.connect(url, **options)
    stack.push_async_callback(connection.close)
    return connection


def processor_seconds() -> Counter[str]:
    """Of this process, which sends the load, and of those under it."""
    load = psutil.Process()
    own = load.cpu_times()
    # A snapshot's process is the only one that ends on the way.
    seconds = Counter(load=sum(own[:2]), snapshot=sum(own[2:4]))
    for child in load.children(recursive=True):
        with suppress(psutil.NoSuchProcess):
            words = " ".join(child.cmdline())
            name = next((each for each in PROCESSES if each in words), "other")
            seconds[name] += sum(child.cpu_times()[:2])
    return seconds


async def flood(target: Target, load: list[Message], at_once: int) -> tuple[float, list[bytes]]:
    """Keeps so many requests open until all are answered. Returns the seconds, and the replies."""
    pending, replies = iter(load), []

    async def keep_asking() -> None:
        for party, body in pending:
            replies.append(await target.ask(party, body))

    started = perf_counter()
    await asyncio.gather(*(keep_asking() for _ in range(at_once)))
    return perf_counter() - started, replies


def acknowledged(replies: list[bytes]) -> tuple[int, int]:
    """How many commands were logged, and how many of those were refused."""
    decoded = map(json.decode, replies)
    answers = [a for reply in decoded for a in (reply if isinstance(reply, list) else [reply])]
    assert all(answer.get("seq") for answer in answers), "A command was not logged."
    # Parties run at their own pace, so an order can be filled before its cancellation arrives.
    codes = [answer["refusal"]["code"] for answer in answers if answer["refusal"]]
    assert set(codes) <= {"unknown_order"}, set(codes)
    return len(answers), len(codes)


async def round_trip(target: Target, load: list[Message]) -> float:
    """The median seconds for one request at a time."""
    seconds = []
    for party, body in load:
        started = perf_counter()
        await target.ask(party, body)
        seconds.append(perf_counter() - started)
    return median(seconds)


def bare_commit(path: Path, load: list[Message]) -> float:
    """The median seconds for SQLite to store one small row, and sync it."""
    seconds = []
    with closing(synced_table(path)) as database:
        for _, body in load:
            started = perf_counter()
            database.execute("INSERT INTO t VALUES (?)", (body,))
            seconds.append(perf_counter() - started)
    return median(seconds)
