"""How long the engine's own work holds up orders: `python -m benchmarks.pauses`.

Each step is decided, sealed and written for the feeds, as in a served venue, but with no server.
"""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from statistics import median
from time import process_time

from benchmarks.__main__ import scratch
from benchmarks.flow import DAY, ONE_BOOK, new_venue
from benchmarks.latency import EARLY_BOOK, full_book, next_auction
from gatebook.adapters.nats.depth import Depth
from gatebook.adapters.nats.feeds import Feeds
from gatebook.adapters.tuning import tame_collector
from gatebook.domain.calendar import ONE_DAY
from gatebook.engine.founding import WORKER
from gatebook.engine.local import LocalEngine
from gatebook.engine.work import inputs_for, perform


def measure(engine: LocalEngine) -> dict[str, list[float]]:
    sequencer, state, seconds = engine.sequencer, engine.state, defaultdict(list)
    auction_at, gate_at = next_auction(engine), full_book(engine)
    sequencer.commit()
    feeds, depth = Feeds(state.core.seq), Depth(state.dassa)
    tame_collector()

    @contextmanager
    def step(name: str) -> Iterator[None]:
        started = process_time()
        yield
        if sealed := sequencer.seal():
            depth.updates(), list(feeds.pages(sealed[0]))
        seconds[name].append(process_time() - started)
        if sealed:
            sequencer.save(sealed[1])

    sequencer.clock.now = gate_at
    while state.core.now < gate_at or state.core.agenda.chores:
        with step("a step of a gate with 10,000 orders"):
            sequencer.do_chore() if state.core.now == gate_at else sequencer.tick()
    sequencer.clock.now = auction_at - 1
    sequencer.finish_chores()
    sequencer.commit()
    sequencer.clock.now = auction_at
    with step("an auction's gate"):
        sequencer.tick()
    for job in list(state.jobs()):
        with step("a lot's inputs, with 150 bidders"):
            inputs = inputs_for(state, job)
        for result in list(perform(job, inputs, sequencer.log.entries, None)):
            with step("a lot's result"):
                assert not sequencer.submit(state.core.parties.user(WORKER), "", result).refusal
    sequencer.clock.now = state.dassa.days[DAY + ONE_DAY].publication_at
    with step("the publication of 336 lots"):
        sequencer.tick()
    return seconds


def main() -> None:
    with scratch() as folder:
        engine = new_venue(folder, [*ONE_BOOK, EARLY_BOOK])
        with engine.sequencer.log:
            for name, seconds in measure(engine).items():
                usual, most = 1000 * median(seconds), 1000 * max(seconds)
                print(f"{name:<38}{len(seconds):4} times: median {usual:6.1f} ms, most {most:6.1f}")


if __name__ == "__main__":
    main()
