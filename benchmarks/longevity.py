"""Ten million commands over forty days: `python -m benchmarks.longevity [DAYS]`.

It reports the engine's memory as the days pass, a restart at the end, and `show --as-of` through
the whole history. It needs about 4 GB of disk.
"""

import subprocess
import sys
from time import perf_counter

import psutil

from benchmarks.__main__ import scratch
from benchmarks.flow import DAY, ONE_BOOK, new_venue, open_books, order_flow, submissions
from benchmarks.in_process import drive
from gatebook.adapters.children import gatebook
from gatebook.adapters.directory import VenueDirectory
from gatebook.adapters.tuning import tame_collector
from gatebook.adapters.wiring import ENTRIES_BETWEEN_SNAPSHOTS
from gatebook.domain.calendar import ONE_DAY
from gatebook.domain.dassa.opening import SetRules
from gatebook.domain.dassa.rules import RuleChanges
from gatebook.domain.quantities import TIME
from gatebook.engine.founding import OPERATOR
from gatebook.engine.snapshots import Snapshots

COMMANDS_A_DAY = 250_000
RESTARTS = 5
VIEWS = ("positions", "obligations", "book", "orders", "trades", "register")


def timed(*arguments) -> float:
    started = perf_counter()
    subprocess.run(gatebook(*arguments), check=True, capture_output=True)
    return perf_counter() - started


def seconds_to_restart(folder) -> float:
    started = perf_counter()
    command = gatebook("serve", "--dir", folder, "--no-web", "--no-projector", "--workers", "0")
    with subprocess.Popen(command, stderr=subprocess.PIPE) as process:
        serving = any(b"Serving on" in line for line in process.stderr)
        seconds = perf_counter() - started
        # A clean stop would leave a snapshot, and the next start nothing to replay.
        process.kill()
    assert serving
    return seconds


def main(days: int) -> None:
    flow, moments, process = order_flow(COMMANDS_A_DAY), [], psutil.Process()
    with scratch() as folder:
        engine, directory = new_venue(folder), VenueDirectory(folder)
        # Settlement is a worker's, and here it would run in this process and count as its memory.
        engine.must(OPERATOR, SetRules(RuleChanges(weekly_statements=False, final_after_days=31)))
        tame_collector()
        for number in range(days):
            day = DAY + number * ONE_DAY
            if number:
                open_books(engine, day, ONE_BOOK)
            work = list(submissions(engine, flow, day=day, tag=f"d{number}-"))
            drive(engine.sequencer, work[:-ENTRIES_BETWEEN_SNAPSHOTS])
            if number == days - 1:
                Snapshots(directory.snapshots).save(engine.sequencer.replica)
            drive(engine.sequencer, work[-ENTRIES_BETWEEN_SNAPSHOTS:])
            del work
            moments.append(engine.state.core.now)
            if ((number + 1) % 5 == 0 and number < days - 1) or number == days - 2:
                print(f"Day {number + 1}: {process.memory_info().rss / 2**20:,.0f} MB", flush=True)
        engine.sequencer.log.close()
        print(f"{engine.state.core.seq:,} entries, {directory.log.stat().st_size / 2**20:,.0f} MB")
        restarts = ", ".join(f"{seconds_to_restart(folder):.1f}" for _ in range(RESTARTS))
        print(f"Restarts: {restarts} s", flush=True)
        print(f"Building the views: {timed('show', 'zones', '--dir', folder):.0f} s", flush=True)
        print(f"Views: {directory.views.stat().st_size / 2**20:,.0f} MB")
        for moment in (moments[0], moments[days // 2], moments[-1]):
            shown = ("show", "--dir", folder, "--as-of", TIME.text(moment))
            day = f"day={TIME.datetime(moment).date() + ONE_DAY}"
            seconds = {
                view: timed(*shown, view, "--where", day, "--limit", "100") for view in VIEWS
            }
            figures = ", ".join(f"{view} {seconds[view]:.1f} s" for view in VIEWS)
            print(f"As of {TIME.text(moment)}: {figures}", flush=True)


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 40)
