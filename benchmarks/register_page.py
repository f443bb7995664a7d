"""How long the console's register page takes over HTTP, with a million rows stored.

Run it with `python -m benchmarks.register_page [ROWS]`. The venue and its log are real, but the
register's rows are written straight into its views, spread over the log's entries. They are built
once, under build/register_page. A figure is for the whole page, from the request to its last byte.
"""

import shutil
import sqlite3
import subprocess
import sys
from collections.abc import Iterator
from contextlib import closing
from datetime import date, time
from pathlib import Path
from random import Random
from statistics import median
from time import perf_counter

import httpx

from gatebook.adapters.children import gatebook
from gatebook.adapters.creation import create_venue
from gatebook.adapters.directory import VenueDirectory
from gatebook.adapters.ports import free_port
from gatebook.adapters.settings import Settings
from gatebook.adapters.vault.database import Vault
from gatebook.adapters.vault.passes import Kind, Passes
from gatebook.domain.calendar import ONE_DAY, local_instant
from gatebook.domain.dassa.transfers import TradeKind
from gatebook.domain.messages import Role
from gatebook.domain.quantities import MINUTE
from gatebook.domain.shared.organisations import RegisterOrganisation
from gatebook.domain.shared.users import AddUser
from gatebook.engine.founding import OPERATOR, resume
from gatebook.engine.local import LocalEngine
from gatebook.engine.snapshots import Snapshots
from gatebook.projections.catalogue import HISTORIES
from gatebook.projections.checkpoint import layout
from gatebook.projections.dassa.trades import Trade
from gatebook.projections.database import Database
from gatebook.projections.projector import Projector
from gatebook.projections.shared.phrases import day_text
from gatebook.projections.shared.register import Line, Movement
from gatebook.projections.store import Store

BUILT = Path("build/register_page")
TARGET_MS = 200
REQUESTS = 20
FIRST_DAY, DAYS = date(2027, 1, 1), 60
UNITS, UNITS_A_FIRM = 150, 5
SERVICES = ("FFR", "POR", "SOR", "TOR1", "TOR2", "RRS", "RRD")
ZONE = "Europe/Dublin"

CASES = {
    "first page": (OPERATOR, "", True),
    "page 100": (OPERATOR, "page=100", True),
    "by day": (OPERATOR, "day=2027-01-10", True),
    "by unit": (OPERATOR, "unit=unit-7", True),
    "by day and unit": (OPERATOR, "day=2027-01-10&unit=unit-7", True),
    "as of an earlier entry": (OPERATOR, "seq=25", True),
    "by unit, as of an earlier entry": (OPERATOR, "unit=unit-7&seq=25", True),
    "a participant's first page": ("firm-1", "", True),
    "a participant's, by day": ("firm-1", "day=2027-01-10", True),
    "by a kind that no row has": (OPERATOR, "kind=recall", False),
    "by a service that no row has": (OPERATOR, "service=none", False),
}
"""Who asks, for what, and whether there is a full page of rows."""


def measure(rows: int = 1_000_000) -> dict[str, list[float]]:
    """The milliseconds of every request, the first included."""
    directory = VenueDirectory(BUILT / str(rows))
    built_as = directory.path / "layout"
    if not built_as.exists() or built_as.read_text() != layout():
        shutil.rmtree(directory.path, ignore_errors=True)
        _build(directory, rows)
        built_as.write_text(layout())
    command = gatebook("serve", "--dir", directory.path)
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as server:
        try:
            if not any("Serving on" in line for line in server.stderr or ()):
                raise RuntimeError("The venue did not start.")
            figures = {name: _time(directory, *case) for name, case in CASES.items()}
        finally:
            server.terminate()
    with closing(sqlite3.connect(directory.views)) as views:
        if (stored := views.execute("SELECT count(*) FROM dassa_register").fetchone()[0]) != rows:
            raise RuntimeError(f"The register held {stored:,} rows, and not {rows:,}.")
    return figures


def _time(directory: VenueDirectory, user: str, query: str, full: bool) -> list[float]:
    settings, times = Settings.load(directory), []
    with closing(Vault(directory.vault_url)) as vault:
        cookies = {
            f"gatebook_{settings.http_port}_session": Passes(vault).issue(user, Kind.SESSION)
        }
    with httpx.Client(cookies=cookies, timeout=60, trust_env=False) as client:
        for _ in range(REQUESTS):
            started = perf_counter()
            page = client.get(f"{settings.console_url}/register?{query}").raise_for_status()
            times.append(1000 * (perf_counter() - started))
            if ("Next →" in page.text) != full:
                raise RuntimeError(f"/register?{query} did not show the rows expected.")
    return times


def _build(directory: VenueDirectory, rows: int) -> None:
    settings = Settings(free_port(), free_port())
    create_venue(directory, "benchmark", settings, local_instant(FIRST_DAY, time(9), ZONE))
    with directory.open_log(writable=True) as log:
        engine = LocalEngine(resume(log, Snapshots(directory.snapshots)))
        for firm in (f"firm-{number}" for number in range(UNITS // UNITS_A_FIRM)):
            engine.must(OPERATOR, RegisterOrganisation(firm, firm))
            engine.must(OPERATOR, AddUser(firm, firm, Role.PARTICIPANT))
        engine.sequencer.commit()
        with closing(Projector(directory.views_url, log)) as projector:
            entries = projector.catch_up()
    with closing(Database(directory.views_url, writable=True)) as views, views.writing() as tables:
        store = Store(HISTORIES, entries, tables)
        for number, row in _rows(rows):
            if (seq := 1 + number * entries // rows) != store.seq:
                store.save()
                store.begin(seq, 0)
            if isinstance(row, Trade):
                store.reserve(2)
            store.add(row, finished=True)
        store.save()


def _rows(lines: int) -> Iterator[tuple[int, Line | Trade]]:
    """Each with its first line's number. Days follow one another, as in a real register.

    Four lines in five are awards, and the rest are the two sides of trades.
    """
    random = Random(1)
    days = [FIRST_DAY + number * ONE_DAY for number in range(DAYS)]
    noons = {day: local_instant(day, time(12), ZONE) for day in days}

    def holder() -> tuple[str, str]:
        unit = random.randrange(UNITS)
        return f"unit-{unit}", f"firm-{unit // UNITS_A_FIRM}"

    for number in range(lines):
        day, period = days[number * DAYS // lines], random.randint(1, 48)
        noon, service, volume_kw = noons[day], random.choice(SERVICES), 1000 * random.randint(1, 50)
        if number % 10 < 8:
            award = (noon, Movement.AWARD, day, period, noon, service, "", *holder(), "IE")
            yield number, Line(*award, volume_kw, 500, None, None, "dassa", noon + 30 * MINUTE)
        elif number % 10 == 8:
            terms = (day, period, service, "", TradeKind.BILATERAL, volume_kw, 150, None)
            sides = (*holder()[::-1], "", *holder()[::-1], "")
            for_lines = ("IE", "IE", noon, 30, day_text(day), 500)
            yield number, Trade(f"T{number // 10 + 1}", noon, *terms, *sides, False, "", *for_lines)


if __name__ == "__main__":
    print(f"{'':34}{'median ms':>10}{'worst ms':>10}")
    for name, times in measure(*map(int, sys.argv[1:])).items():
        verdict = "" if max(times) < TARGET_MS else f"  over the target of {TARGET_MS} ms"
        print(f"{name:34}{median(times):>10.0f}{max(times):>10.0f}{verdict}")
