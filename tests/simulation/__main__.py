"""Runs the simulator at length, over consecutive seeds. See docs/simulation.md."""

import gc
import sys
from argparse import ArgumentParser
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from time import monotonic, process_time
from traceback import format_exc

from tests import scratch
from tests.simulation.simulation import (
    COMMANDS_A_SEED,
    MARKETS,
    TOGETHER,
    SimulationError,
    commands_of,
    simulate,
)


def main():
    parser = ArgumentParser(prog="python -m tests.simulation", description=__doc__)
    parser.add_argument("--market", choices=(*MARKETS, TOGETHER), default="dassa")
    parser.add_argument("--seed", type=int, default=0, help="the first seed")
    parser.add_argument("--commands", type=int, default=1_000_000, help="over all seeds")
    parser.add_argument("--processes", type=int, default=1)
    options = parser.parse_args()
    if min(options.commands, options.processes) < 1:
        parser.error("commands and processes must be 1 or more")
    starts = range(0, options.commands, COMMANDS_A_SEED)
    lengths = [min(COMMANDS_A_SEED, options.commands - start) for start in starts]
    seeds = range(options.seed, options.seed + len(lengths))

    scratch.keep_in_memory()
    total, started = Counter(), monotonic()
    with ProcessPoolExecutor(options.processes, initializer=_collect_seldom) as pool:
        for tally, failure in pool.map(partial(_one, options.market), seeds, lengths):
            if failure:
                print(failure, file=sys.stderr)
                pool.shutdown(cancel_futures=True)
                return 1
            total.update(tally)
            if total["seeds"] % 20 == 0:
                print(f"{total['commands']:,} commands passed", file=sys.stderr)
    _report(options.market, total, seeds, monotonic() - started)
    return 0


def _collect_seldom():
    """A seed keeps all its entries, and the collector would walk through them again and again."""
    gc.freeze()
    gc.set_threshold(100_000)


def _one(market, seed, length):
    started = process_time()
    try:
        tally = simulate(seed, length, market)
    except SimulationError:
        return None, format_exc()
    tally["processor seconds"] = process_time() - started
    return tally, None


def _report(market, total, seeds, seconds):
    for name in sorted(name for name in total if isinstance(name, str)):
        print(f"{total[name]:>14,.0f}  {name}")
    never = [tag for tag in commands_of(market) if not total[tag, True]]
    print("Never accepted:", ", ".join(never) or "none")
    commands = total["commands"]
    print(
        f"Seeds {seeds[0]} to {seeds[-1]} passed: {commands:,} commands in {seconds:,.0f} s, "
        f"{commands / total['processor seconds']:,.0f} for each second of processor time."
    )


if __name__ == "__main__":
    sys.exit(main())
