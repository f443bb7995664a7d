"""`make bench`: ours against each reference, taking turns. It writes build/bench.json."""

import argparse
import gc
import json
import platform
import sys
from collections.abc import Callable
from contextlib import contextmanager
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from time import perf_counter

import uvloop

from benchmarks import auction, in_process, served
from benchmarks.flow import COMMANDS, Action, order_flow
from gatebook.adapters.tuning import tame_collector

BUILD = Path("build")
REQUESTS_OPEN = 512
BATCH = 100
BATCHES_OPEN = 32
ROUND_TRIPS = 2000

Pairs = dict[str, tuple[float, float]]
"""One round's figures by name: ours, and the reference's."""

UNITS = {"round_trip": "ms", "auction": "s"}


@contextmanager
def scratch():
    """On the checkout's own disk, because a temporary directory may be in memory and never sync."""
    gc.collect()
    BUILD.mkdir(exist_ok=True)
    with TemporaryDirectory(dir=BUILD, prefix="bench-") as folder:
        yield Path(folder).resolve()


def rates(flow: list[Action], ours: in_process.Run, theirs: in_process.Run) -> tuple[float, float]:
    assert ours[1] == theirs[1], "The two sides did not fill the same orders."
    return len(flow) / ours[0], len(flow) / theirs[0]


def book(flow: list[Action]) -> Pairs:
    with scratch() as folder:
        ours = in_process.our_book(flow, folder)
    return {"book": rates(flow, ours, in_process.liquibook_book(flow))}


def durable(flow: list[Action]) -> Pairs:
    with scratch() as here, scratch() as there:
        written = rates(
            flow, in_process.our_durable(flow, here), in_process.peer_durable(flow, there)
        )
        return {
            "durable": written,
            "replay": rates(flow, in_process.our_replay(here), in_process.peer_replay(there)),
        }


async def _stream(flow: list[Action]) -> Pairs:
    single, batched = served.messages(flow), served.messages(flow, BATCH)
    ours, viewed = [], []
    for load, at_once in ((single, REQUESTS_OPEN), (batched, BATCHES_OPEN)):
        with scratch() as folder:
            async with served.venue(folder) as venue:
                before = served.processor_seconds()
                seconds, replies = await served.flood(venue, load, at_once)
                answered_at = perf_counter()
                used = served.processor_seconds() - before
                await served.seconds_until_views_are_current(venue.directory)
                lag_seconds = perf_counter() - answered_at
        logged, refused = served.acknowledged(replies)
        assert logged == len(flow)
        say(f"  {refused} cancellations came too late. The views were {lag_seconds:.1f} s behind.")
        say("  µs a command: " + ", ".join(f"{k} {used[k] / len(flow) * 1e6:.0f}" for k in used))
        ours.append(len(flow) / seconds)
        viewed.append(len(flow) / (seconds + lag_seconds))
        if load is single:
            async with served.echo() as echo:
                echoed = len(flow) / (await served.flood(echo, single, REQUESTS_OPEN))[0]
    return {
        "stream": (ours[0], echoed),
        "stream_batched": (ours[1], echoed),
        "stream_batched_viewed": (viewed[1], echoed),
    }


async def _round_trip(flow: list[Action]) -> Pairs:
    load = served.messages(flow[:ROUND_TRIPS])
    with scratch() as folder:
        async with served.venue(folder) as venue:
            ours = await served.round_trip(venue, load)
        async with served.echo() as echo:
            bare = await served.round_trip(echo, load)
        async with served.echo(folder / "echo.sqlite") as echo:
            say(f"  An echo that syncs takes {1000 * await served.round_trip(echo, load):.2f} ms.")
        bare += served.bare_commit(folder / "bare.sqlite", load)
    return {"round_trip": (1000 * ours, 1000 * bare)}


BENCHMARKS: dict[str, Callable[[list[Action]], Pairs]] = {
    "book": book,
    "durable": durable,
    "stream": lambda flow: uvloop.run(_stream(flow)),
    "round_trip": lambda flow: uvloop.run(_round_trip(flow)),
    "auction": lambda flow: {"auction": auction.measure()},
}


def say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help=f"Any of: {', '.join(BENCHMARKS)}.")
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--commands", type=int, default=COMMANDS)
    options = parser.parse_args()
    BUILD.mkdir(exist_ok=True)
    flow = order_flow(options.commands)
    tame_collector()
    say(f"Python {platform.python_version()} on {platform.platform()}")

    figures: dict[str, list[tuple[float, float]]] = {}
    for benchmark in options.names or BENCHMARKS:
        for number in range(options.rounds):
            for name, pair in BENCHMARKS[benchmark](flow).items():
                say(f"{name}, round {number + 1}: {pair[0]:,.2f} against {pair[1]:,.2f}")
                figures.setdefault(name, []).append(pair)

    results = {}
    for name, pairs in figures.items():
        ours, reference = (median(side) for side in zip(*pairs, strict=True))
        ratio = reference / ours if name in UNITS else ours / reference
        unit = UNITS.get(name, "commands/s")
        results[name] = {"ours": ours, "reference": reference, "unit": unit, "ratio": ratio}
        print(f"{name:<22}{ours:>12,.2f}{reference:>12,.2f}  {unit:<12}{ratio:>6.2f}x")
    (BUILD / "bench.json").write_text(json.dumps(results, indent=2) + "\n")


if __name__ == "__main__":
    main()
