"""`init`, `serve`, `snapshot` and `run`."""

import json
import socket
import stat

import pytest

from gatebook.adapters.directory import VenueDirectory
from gatebook.engine.log import Log
from tests.served import Served

ZONE = {"type": "define_zone", "zone": "GB"}


def script(tmp_path, *lines):
    path = tmp_path / "script.jsonl"
    path.write_text(
        "\n".join(each if isinstance(each, str) else json.dumps(each) for each in lines)
    )
    return path


def test_init_creates_a_venue_once_with_credentials_that_only_their_owner_reads(
    tmp_path, command_line
):
    result = command_line("init", "--dir", tmp_path, "--name", "north", "--format", "json")

    venue = Served(tmp_path)
    own = venue.credentials("operator")
    assert (result.status, json.loads(result.out)["url"], own.venue) == (0, own.url, "north")
    assert stat.S_IMODE(venue.directory.credentials("operator").stat().st_mode) == 0o600
    again = command_line("init", "--dir", tmp_path)
    assert (again.status, "already holds a venue" in again.err) == (2, True)
    assert venue.credentials("operator") == own


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--name", "a.b>"], "lower-case"),
        (["--port", "70000"], "65535"),
        (["--simulated-from", "soon"], "ISO 8601"),
        (["--simulated-from", "2027-01-11T09:00"], "offset"),
        (["--format", "xlsx"], "--output"),
    ],
)
def test_an_init_that_is_refused_creates_nothing(tmp_path, command_line, options, cause):
    result = command_line("init", "--dir", tmp_path / "new", *options)
    assert (result.status, cause in result.err) == (2, True)
    assert not (tmp_path / "new").exists()


@pytest.mark.parametrize("command", ["serve", "snapshot", "worker", "project"])
def test_a_directory_with_no_venue_is_named(tmp_path, command_line, command):
    result = command_line(command, "--dir", tmp_path)
    assert (result.status, f"{tmp_path} holds no venue" in result.err) == (2, True)


def test_a_creation_that_was_cut_short_is_not_run_and_can_be_done_again(tmp_path, command_line):
    Log(VenueDirectory(tmp_path).log, writable=True).close()

    result = command_line("run", script(tmp_path, {"command": ZONE}), "--dir", tmp_path)

    assert (result.status, "holds no venue" in result.err) == (2, True)
    assert command_line("init", "--dir", tmp_path).status == 0


def test_a_port_that_is_taken_is_named(tmp_path, command_line):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        command_line("init", "--dir", tmp_path, "--port", port)
        result = command_line("serve", "--dir", tmp_path)
    assert (result.status, f"Cannot listen on port {port}" in result.err) == (2, True)


def test_a_second_engine_is_refused_and_a_snapshot_is_not(venue, tmp_path, command_line):
    last = venue.entries()[-1].seq
    for command in (["serve"], ["run", script(tmp_path, {"command": ZONE})]):
        result = command_line(*command, "--dir", venue.path)
        assert (result.status, "already running" in result.err) == (2, True)

    assert command_line("snapshot", "--dir", venue.path)[:2] == (
        0,
        f"Saved the state at entry {last}.\n",
    )


def test_a_script_goes_on_after_a_refusal_and_ends_with_status_1(tmp_path, command_line):
    path = script(
        tmp_path,
        {"at": "2027-01-11T09:00Z", "user": "nobody", "command": ZONE},
        {"command": {"type": "suspend_unit", "unit": "x", "reason": "Test"}},
        {"at": "2027-01-11T10:00Z", "command": ZONE},
    )

    result = command_line("run", path, "--dir", tmp_path / "new", "--format", "json")

    codes = [row["code"] for row in json.loads(result.out)["answers"]]
    assert (result.status, codes) == (1, ["unknown_user", "unknown_unit", None])


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("{", "line 2"),
        ("[" * 100_000, "line 2"),
        ({"command": {"type": "nothing"}}, "unknown_command"),
        ({"command": ZONE, "when": 1}, "'when'"),
        ({"command": ZONE, "at": "2027-01-10T09:00Z"}, "line 2: `at` must be from"),
        ({"command": ZONE, "at": "2027-01-12T09:00"}, "offset"),
    ],
    ids=["cut short", "deep", "unknown type", "unknown key", "backwards", "no offset"],
)
def test_a_bad_script_does_nothing(tmp_path, command_line, line, cause):
    path = script(tmp_path, {"at": "2027-01-11T09:00Z", "command": ZONE}, line)
    result = command_line("run", path, "--dir", tmp_path / "new")
    assert (result.status, cause in result.err) == (2, True)
    assert not (tmp_path / "new").exists()


def test_a_script_cannot_set_the_time_of_a_real_venue(tmp_path, command_line):
    command_line("init", "--dir", tmp_path)
    path = script(tmp_path, {"at": "2099-01-01T00:00Z", "command": ZONE})
    result = command_line("run", path, "--dir", tmp_path)
    assert (result.status, "real clock" in result.err) == (2, True)
