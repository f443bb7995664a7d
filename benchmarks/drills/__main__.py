"""`python -m benchmarks.drills [NAME ...] [--kills N]`. Exit status 1 means a broken promise."""

import os
import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path
from tempfile import TemporaryDirectory
from time import monotonic

from benchmarks.drills.cluster import cluster
from benchmarks.drills.disk import full_disk
from benchmarks.drills.flood import flood
from benchmarks.drills.kills import kills
from benchmarks.drills.report import Report
from gatebook.adapters.cli.running import run_async
from tests.servers import OwnPostgres, postgres_programs

NAMES = ("kills-sqlite", "kills-postgres", "cluster", "disk", "flood")
NEED_POSTGRES = ("kills-postgres", "cluster")


async def drill(name: str, folder: Path, options: Namespace) -> Report:
    if name in NEED_POSTGRES:
        with OwnPostgres() as postgres:
            if name == "cluster":
                return await cluster(folder, postgres, rounds=5)
            return await kills(folder, options.kills, postgres.new_database(), options.seed)
    if name == "disk":
        return await full_disk(folder, full_seconds=5, may_mount=True)
    if name == "flood":
        return await flood(folder, rounds=6, seconds=8)
    return await kills(folder, options.kills, seed=options.seed)


async def passes(name: str, options: Namespace) -> bool:
    started_at = monotonic()
    with TemporaryDirectory(prefix="gatebook-drill-") as folder:
        report = await drill(name, Path(folder), options)
    print(f"{name} ({monotonic() - started_at:.0f} s, load average {os.getloadavg()[0]:.1f})")
    for figure, value in report.figures.items():
        print(f"  {figure}: {value}")
    for promise in (*report.broken, *report.missed):
        print(f"  FAILED: {promise}")
    sys.stdout.flush()
    return not (report.broken or report.missed)


async def all_pass(names: list[str], options: Namespace) -> bool:
    return all([await passes(name, options) for name in names])


def main() -> int:
    parser = ArgumentParser(prog="python -m benchmarks.drills")
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(NAMES))
    parser.add_argument("--kills", type=int, default=200, help="how many, on each store")
    parser.add_argument("--seed", type=int, default=1, help="for the moments of the kills")
    options = parser.parse_args()
    names = options.names or list(NAMES)
    if unknown := sorted({*names} - {*NAMES}):
        parser.error(f"there is no drill {unknown[0]}; choose from {', '.join(NAMES)}")
    if {*names} & {*NEED_POSTGRES} and not postgres_programs():
        parser.error(f"{' and '.join(NEED_POSTGRES)} need PostgreSQL's initdb on the path")
    return 0 if run_async(all_pass(names, options)) else 1


if __name__ == "__main__":
    sys.exit(main())
