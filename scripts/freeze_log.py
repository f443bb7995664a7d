"""Freezes a DASSA venue's log, for every later release to open.

Run `python -m scripts.freeze_log`. Once a format is released, its frozen log must never change.
"""

import argparse
import gzip
import json
import shutil
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from gatebook.domain.messages import tag_of
from gatebook.engine.log import Log
from gatebook.engine.records import Entry
from tests.frozen.every_message import live_through_everything
from tests.frozen.formats import FROZEN, answers_of, shapes_of
from tests.trading_day import TradingDay


def unused(log: Log) -> list[str]:
    """The commands and events that the first release's log holds, and this one does not."""
    with Log(FROZEN / "log.sqlite", untouched=True) as first:
        return sorted(map(tag_of, _kinds_in(first) - _kinds_in(log)))


def _kinds_in(log: Log) -> set[type]:
    entries = (entry for entry in log.entries() if not entry.refusal)
    return {type(each) for entry in entries for each in (entry.command, *entry.events)}


def freeze(folder: Path) -> None:
    with TemporaryDirectory() as scratch:
        day = TradingDay(Path(scratch))
        with day.log as log:
            live_through_everything(day)
            if missing := unused(log):
                sys.exit(f"Add these to tests/frozen/every_message.py: {', '.join(missing)}.")
            head, views = log.head(), answers_of(log, Path(scratch))
        answers = {"entries": head.seq, "head": head.hash.hex(), "views": views}
        folder.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(day.directory.log, folder / "log.sqlite")
    (folder / "answers.json.gz").write_bytes(gzip.compress(json.dumps(answers).encode(), mtime=0))
    shapes = (f"{json.dumps(name)}: {json.dumps(s)}" for name, s in shapes_of(Entry).items())
    (folder / "types.json").write_text("{\n" + ",\n".join(shapes) + "\n}\n", "utf-8")
    print(f"Froze {head.seq} entries in {folder}.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--into", type=Path, default=FROZEN, help="The folder to write.")
    parser.add_argument("--overwrite", action="store_true", help="Replace what is frozen there.")
    options = parser.parse_args()
    if options.into.exists() and any(options.into.iterdir()) and not options.overwrite:
        sys.exit(f"{options.into} is frozen already. Before its release, give --overwrite.")
    freeze(options.into)


if __name__ == "__main__":
    main()
