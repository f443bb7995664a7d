"""Freezes a short simulated life of each market after DASSA, and the shape of every stored type.

Run `python -m scripts.freeze_markets`. Once a market is released, its frozen log must never change.
"""

import argparse
import gzip
import json
import sqlite3
import sys
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory

from gatebook.engine.log import Log
from gatebook.engine.records import Entry
from tests.frozen.formats import FROZEN_MARKETS, answers_of, shapes_of
from tests.projections.reading import views_of
from tests.simulation.simulation import record

LIVES = {"capacity": (8, 1300), "star": (2, 500), "flex": (1, 500), "curtailment": (1, 700)}
"""Each market's seed and number of commands, chosen for the variety of their events."""


def freeze(market: str, folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    with TemporaryDirectory() as name:
        scratch = Path(name)
        record(scratch, *LIVES[market], market)
        with Log(scratch / "log.sqlite") as log:
            head, views = log.head(), answers_of(log, scratch, views_of(market))
        for store in (scratch / "log.sqlite", scratch / "readings.sqlite"):
            if store.exists():
                _pack(folder / f"{store.name}.gz", _compacted(store))
    answers = {"entries": head.seq, "head": head.hash.hex(), "views": views}
    _pack(folder / "answers.json.gz", json.dumps(answers).encode())
    print(f"Froze {head.seq} entries in {folder}.")


def _compacted(store: Path) -> bytes:
    copy = store.with_suffix(".copy")
    with closing(sqlite3.connect(store)) as connection:
        connection.execute("VACUUM INTO ?", (str(copy),))
    return copy.read_bytes()


def _pack(path: Path, content: bytes) -> None:
    path.write_bytes(gzip.compress(content, mtime=0))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--into", type=Path, default=FROZEN_MARKETS, help="The folder to write.")
    parser.add_argument(
        "--overwrite", nargs="+", choices=LIVES, default=(), help="Replace these markets' logs."
    )
    options = parser.parse_args()
    due = [m for m in LIVES if m in options.overwrite or not (options.into / m).exists()]
    if not due:
        sys.exit("Each market is frozen already. Before its release, give --overwrite MARKET.")
    for market in due:
        freeze(market, options.into / market)
    shapes = (f"{json.dumps(name)}: {json.dumps(s)}" for name, s in shapes_of(Entry).items())
    (options.into / "types.json").write_text("{\n" + ",\n".join(shapes) + "\n}\n", "utf-8")


if __name__ == "__main__":
    main()
