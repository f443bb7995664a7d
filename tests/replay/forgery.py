"""Logs that are written anew with a whole chain, as by someone who knows the format."""

import sqlite3
from contextlib import closing
from itertools import count

from msgspec.structs import replace

from gatebook.adapters.archive.copying import copy_records
from gatebook.engine.log import Log
from gatebook.engine.records import GENESIS, seal


def rewrite(path, records):
    """Takes each record's entries."""
    for file in path.parent.glob(f"{path.name}*"):
        file.unlink()
    sealed, previous = [], GENESIS
    for entries in filter(None, records):
        sealed.append(seal(entries, previous))
        previous = sealed[-1].hash
    copy_records(sealed, path)


def forge(path, is_target, change):
    """Puts the entries that `change` gives in place of the first target, and returns its number."""
    with Log(path) as log:
        records = [record.entries for record in log.records()]
    target = next(entry for entries in records for entry in entries if is_target(entry))
    numbers = count(1)
    rewrite(
        path,
        [
            [
                replace(new, seq=next(numbers))
                for entry in entries
                for new in (change(entry) if entry is target else [entry])
            ]
            for entries in records
        ],
    )
    return target.seq


def having(kind):
    return lambda entry: any(isinstance(each, kind) for each in (entry.command, *entry.events))


def with_event(kind, **changes):
    def change(entry):
        events = [replace(e, **changes) if isinstance(e, kind) else e for e in entry.events]
        return [replace(entry, events=events)]

    return change


def run_sql(path, statement, *values):
    with closing(sqlite3.connect(path)) as connection, connection:
        assert connection.execute(statement, values).rowcount
