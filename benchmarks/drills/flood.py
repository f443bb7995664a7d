"""One participant sends ten times its limit, from its own process, while another is timed.

Run as a module, this is that participant: `python -m benchmarks.drills.flood DIRECTORY RATE`.
"""

import asyncio
import json
import sys
from asyncio.subprocess import PIPE
from collections import Counter
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, nullcontext
from pathlib import Path
from random import Random
from statistics import median, quantiles
from time import monotonic
from uuid import uuid4

from nats.aio.msg import Msg

from benchmarks.drills.report import Report
from benchmarks.drills.traffic import commands_of, new_venue, order
from gatebook.adapters.cli.running import run_async, stop_signal
from gatebook.adapters.client import Client
from gatebook.adapters.client.messages import Condition
from gatebook.adapters.commands import to_wire
from gatebook.adapters.encodings import JSON
from gatebook.adapters.nats.admission import BURST_SECONDS
from gatebook.adapters.settings import Settings
from tests.served import Served

TARGET_RATIO = 2
MEAN_PAUSE_SECONDS = 0.005


async def flood(folder: Path, rounds: int, seconds: float, **settings: object) -> Report:
    """The three conditions take turns, so that the machine's own noise falls on all alike."""
    venue = new_venue(folder / "venue", **settings)
    limit = Settings.load(venue.directory).commands_per_second
    rates = {"alone": 0, "beside one at its limit": limit, "beside the flood": 10 * limit}
    latencies: dict[str, list[float]] = {name: [] for name in rates}
    counts: dict[str, Counter[str]] = {name: Counter() for name in rates}
    with venue:
        started_at = monotonic()
        async with venue.client("cork") as cork:
            for name, rate in [*rates.items()] * rounds:
                async with _neighbour(venue, rate, counts[name]) if rate else nullcontext():
                    latencies[name] += await _time_orders(cork, seconds)
        allowance = limit * (monotonic() - started_at + BURST_SECONDS) + 1

    report, flooded = Report({"limit, in commands a second": limit}), counts["beside the flood"]
    report.figures["flood, in commands a second"] = round(flooded["sent"] / flooded["seconds"])
    report.figures["of which refused"] = f"{flooded['limited'] / flooded['sent']:.0%}"
    report.figures["of which told busy"] = flooded["busy"]
    total = sum(counts.values(), Counter())
    logged = sum(entry.user == "mayo" for entry in venue.entries())
    report.must_be_zero("flood commands unanswered", total["sent"] - total["answered"])
    report.must_be_zero(
        "turned away, and yet logged", logged - total["sent"] + total["limited"] + total["busy"]
    )
    report.must_hold("the flood is held to its limit", total["limited"] > 0 and logged <= allowance)
    for measure, of in {"median": median, "p99": lambda all_: quantiles(all_, n=100)[98]}.items():
        for name, measured in latencies.items():
            report.figures[f"{measure} in ms, {name}"] = f"{1000 * of(measured):.2f}"
        ratio = of(latencies["beside the flood"]) / of(latencies["alone"])
        report.aims_under(f"{measure} beside the flood, over alone", ratio, TARGET_RATIO)
    return report


async def _time_orders(client: Client, seconds: float) -> list[float]:
    latencies, random, ends_at = [], Random(1), monotonic() + seconds
    commands = commands_of("cork", uuid4().hex[:8])
    while monotonic() < ends_at or len(latencies) < 2:
        command_id, command = next(commands)
        sent_at = monotonic()
        await client.send_many([command], [command_id])
        latencies.append(monotonic() - sent_at)
        await asyncio.sleep(random.expovariate(1 / MEAN_PAUSE_SECONDS))
    return latencies


@asynccontextmanager
async def _neighbour(venue: Served, rate: int, counts: Counter[str]) -> AsyncIterator[None]:
    process = await asyncio.create_subprocess_exec(
        *(sys.executable, "-m", __spec__.name, str(venue.path), str(rate)),
        stdout=PIPE,
        cwd=Path(__file__).parents[2],
    )
    try:
        await process.stdout.readline()
        yield
    finally:
        process.terminate()
        written, _ = await process.communicate()
    counts.update(json.loads(written))


async def _send_at(rate: int, venue: Served) -> None:
    """One command a message, each asking for a reply, and none waiting for one."""
    counts: Counter[str] = Counter()
    stop, lane = stop_signal(), uuid4().hex[:8]
    template = JSON.encode_wire(to_wire(order("mayo", "@", Condition.IOC), "@"))

    async def note(reply: Msg) -> None:
        counts["answered"] += 1
        counts["limited"] += b'"rate_limited"' in reply.data
        counts["busy"] += b'"busy"' in reply.data

    async with venue.bare("mayo") as mayo:
        subject, inbox = mayo.subject(), f"{mayo.inbox}.flood"
        await mayo.nats.subscribe(inbox, cb=note)
        print("Sending.", flush=True)
        started_at = monotonic()
        while not stop.is_set():
            while counts["sent"] < rate * (monotonic() - started_at):
                body = template.replace(b"@", f"{lane}-{counts['sent']}".encode())
                await mayo.nats.publish(subject, body, inbox)
                counts["sent"] += 1
            await asyncio.sleep(0.001)
        ended_at = monotonic()
        while counts["answered"] < counts["sent"] and monotonic() < ended_at + 10:  # noqa: ASYNC110
            await asyncio.sleep(0.01)
    print(json.dumps({**counts, "seconds": ended_at - started_at}))


if __name__ == "__main__":
    run_async(_send_at(int(sys.argv[2]), Served(Path(sys.argv[1]))))
