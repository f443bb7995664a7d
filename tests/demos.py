"""Each market's demo is played once in a test run, whichever process asks for it first."""

import fcntl
import json
import os
import shutil
from pathlib import Path
from typing import NamedTuple

from tests import forks


class Played(NamedTuple):
    path: Path
    tables: dict
    told: str


def play(market, path, tmp_path_factory):
    """Puts a copy of the demo's venue at `path`."""
    own = tmp_path_factory.getbasetemp()
    folder = (own.parent if "PYTEST_XDIST_WORKER" in os.environ else own) / f"played-{market}"
    folder.mkdir(exist_ok=True)
    venue, printed = folder / "venue", folder / "printed.json"
    with (folder / "lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not printed.exists():
            done = forks.run("demo", "--market", market, "--dir", venue, "--format", "json")
            printed.write_text(json.dumps([done.returncode, done.stdout, done.stderr]))
    status, out, told = json.loads(printed.read_text())
    assert status == 0, told
    assert "Traceback" not in told
    shutil.copytree(venue, path, dirs_exist_ok=True)
    return Played(path, json.loads(out), told)
