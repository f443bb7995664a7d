import json
from hashlib import sha256

import pytest
from msgspec import msgpack

from gatebook.adapters.archive.copying import copy_records
from gatebook.adapters.directory import VenueDirectory
from gatebook.engine.records import FORMAT, GENESIS, Stored


@pytest.fixture
def export(small, command_line, tmp_path):
    path = tmp_path / "log.jsonl"
    assert command_line("log", "export", "--dir", small.path, "--output", path).status == 0
    return path


def stored_in(path):
    with VenueDirectory(path).open_log() as log:
        return list(log.stored())


def test_an_export_is_private_and_in_the_wires_names_and_units(export):
    lines = [json.loads(line) for line in export.read_text().splitlines()]

    entry = next(line for line in lines if line.get("command", {}).get("order") == "lift")

    assert (entry["at"], entry["user"]) == ("2027-01-11T16:00:00Z", "sligo")
    assert (entry["command"]["price"], entry["command"]["mw"]) == ("3.00", "4")
    assert entry["events"][1]["type"] == "dassa.traded"
    assert export.stat().st_mode & 0o077 == 0


def test_entries_from_before_a_field_was_added_keep_their_bytes(small, command_line, tmp_path):
    older, previous, shortened = [], GENESIS, 0
    for stored in stored_in(small.path):
        entries = msgpack.decode(stored.data[64:])
        for _, _, _, _, command, _, _ in entries:
            if command[0] == "dassa.place_order":
                del command[-2:]
                shortened += 1
        body = previous + msgpack.encode(entries)
        previous = sha256(FORMAT.encode() + body).digest()
        older.append(Stored(stored.first_seq, FORMAT, previous + body))
    (tmp_path / "older").mkdir()
    copy_records(older, tmp_path / "older" / "log.sqlite")
    (tmp_path / "file").write_text(command_line("log", "export", "--dir", tmp_path / "older").out)

    command_line("log", "import", tmp_path / "file", "--dir", tmp_path / "copy")

    assert (shortened, stored_in(tmp_path / "copy")) == (3, older)


def swap(old, new):
    return lambda line: [line.replace(old, new, 1)]


ALTERATIONS = {
    "price": ('"lift"', swap('"3.00"', '"3.01"'), "the entry was altered"),
    "finer price": ('"lift"', swap('"3.00"', '"3.001"'), "is no decimal"),
    "new field": ('"lift"', swap('"mw"', '"note":1,"mw"'), "there is no field 'note'"),
    "lost field": ('"lift"', swap('"side":"buy",', ""), "'side' is missing"),
    "other type": ('"lift"', swap("place_order", "steal"), "'dassa.steal' is missing or unknown"),
    "torn line": ('"lift"', lambda line: [line[:50]], "JSON is malformed"),
    "lost line": ('"amend_order'[1:], lambda line: [], "should be here"),
    "seal": ('"previous"', swap('"previous":"0', '"previous":"1'), "does not match its hash"),
    "no end": ('"head"', lambda line: [], "the file is cut short"),
    "other end": ('"head"', swap('"entries":', '"entries":1'), "this is not the end"),
    "header": ('"format"', swap("export.1", "export.9"), "an export starts with"),
}


@pytest.mark.parametrize("alteration", ALTERATIONS)
def test_an_altered_file_is_refused_whole_and_its_line_named(export, command_line, alteration):
    mark, alter, cause = ALTERATIONS[alteration]
    lines = export.read_text().splitlines()
    place = next(place for place, line in enumerate(lines) if mark in line)
    lines[place : place + 1] = alter(lines[place])
    export.write_text("\n".join(lines) + "\n")

    result = command_line("log", "import", export, "--dir", export.parent / "copy")

    assert result.status == 2
    assert f"line {place + 1}: " in result.err
    assert cause in result.err
    assert not (export.parent / "copy").exists()


def test_neither_export_nor_import_overwrites(small, export, command_line):
    before = small.log.read_bytes()

    assert command_line("log", "import", export, "--dir", small.path).status == 2
    assert command_line("log", "export", "--dir", small.path, "--output", small.log).status == 2
    assert small.log.read_bytes() == before
