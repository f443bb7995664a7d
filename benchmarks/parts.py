"""What the targets allow a command, beside the parts of our work: `python -m benchmarks.parts`.

It needs the peers, as `make bench` does. A part is timed alone, on events that are already decided.
"""

from collections.abc import Callable
from pathlib import Path
from statistics import median
from time import perf_counter

from msgspec.structs import astuple

from benchmarks import in_process
from benchmarks.__main__ import scratch
from benchmarks.flow import Action, order_flow
from gatebook.adapters.directory import VenueDirectory
from gatebook.adapters.tuning import tame_collector
from gatebook.engine.log import Log
from gatebook.engine.records import seal
from gatebook.engine.replica import Replica

ROUNDS = 5


def timed(work: Callable[[], object]) -> float:
    started = perf_counter()
    work()
    return perf_counter() - started


def allowances(flow: list[Action], folder: Path) -> dict[str, float]:
    return {
        "`book` allows": in_process.liquibook_book(flow)[0] / 1.2,
        "`durable` allows": in_process.peer_durable(flow, folder)[0],
        "`replay` allows": in_process.peer_replay(folder)[0] / 1.2,
    }


def parts(flow: list[Action], folder: Path) -> dict[str, float]:
    seconds = {"all of `durable`": in_process.our_durable(flow, folder)[0]}
    with VenueDirectory(folder).open_log() as log:
        seconds["reading, hashing and decoding"] = timed(lambda: sum(1 for _ in log.records()))
        records = list(log.records())
    events = [event for record in records for entry in record.entries for event in entry.events]
    fields, appliers = [(type(each), astuple(each)) for each in events], Replica().venue.appliers

    def make() -> None:
        for kind, values in fields:
            kind(*values)

    def apply() -> None:
        for event in events:
            appliers[type(event)](event)

    def save() -> None:
        for record in records:
            copy.append(seal(record.entries, record.previous))

    with Log(folder / "copy.sqlite", writable=True) as copy:
        seconds["making the events"] = timed(make)
        seconds["applying them"] = timed(apply)
        seconds["encoding, hashing and syncing"] = timed(save)
    return seconds


def main() -> None:
    flow, rounds = order_flow(), []
    tame_collector()
    for _ in range(ROUNDS):
        with scratch() as here, scratch() as there:
            rounds.append(allowances(flow, there) | parts(flow, here))
    for name in rounds[0]:
        print(f"{name:<32}{median(each[name] for each in rounds) / len(flow) * 1e6:6.1f} µs")


if __name__ == "__main__":
    main()
