"""Meter files through a served venue: real NATS, a worker, HTTP and the console."""

import asyncio
import json
from datetime import datetime, timedelta

import pytest

from gatebook.adapters.encodings import MESSAGE_PACK
from gatebook.domain.flex.assessments import ActivationAssessed, ReadingsRecorded
from gatebook.domain.refusals import RefusedError
from gatebook.domain.shared.lifecycle import AdvanceClock
from tests.engine.readings.conftest import ONE, START, TWO, dispatched, flat
from tests.served import Served, wait_until
from tests.web import Web, text_of


def sheet(**kwh):
    start, rows = datetime.fromisoformat(START), ["site,start,import_kwh"]
    for site, values in kwh.items():
        known = (each for each in enumerate(values) if each[1] is not None)
        rows += (f"{site},{start + timedelta(minutes=30 * n)},{value}" for n, value in known)
    return "\n".join(rows).encode()


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    winter = dispatched(tmp_path_factory.mktemp("venue"))
    winter.provider("beta")
    winter.at("2027-01-14 06:00")
    with Served.of(winter, "--web") as venue:
        venue.local = winter.local
        yield venue


def logged(served, kind):
    return [v for entry in served.entries() for v in entry.events if isinstance(v, kind)]


def test_readings_come_by_every_way_in_and_are_assessed_by_a_worker(served, command_line, tmp_path):
    web, file = Web(served), tmp_path / "meters.csv"
    file.write_bytes(sheet(**{ONE: flat(1, at_five={13: None})}))
    signed_in = ("--credentials", served.directory.credentials("alpha"), "--format", "json")

    report = json.loads(command_line("import", "flex-readings", file, *signed_in).out)
    with web.api("alpha") as api, web.console("settlement") as console:
        answer = api.post("/api/v1/sheets/flex-readings", content=sheet(**{TWO: flat(2)})).json()
        files = {"sheet": ("late.csv", sheet(**{ONE: flat(None, at_five={13: 0.25})}))}
        page = console.submit("/upload/flex-readings", on="/flex/readings", files=files)

    gap = {"site": ONE, "starts_at": "2027-01-13T17:00:00Z", "ends_at": "2027-01-13T18:00:00Z"}
    assert (report["readings"], report["gaps"]) == (str(31 * 48 - 2), [gap])
    assert answer["report"]["readings"] == 31 * 48
    assert "2 readings were taken" in text_of(page)

    async def advance():
        async with served.client("operator") as client:
            await client.send(AdvanceClock(served.local("2027-01-14 08:00")))

    asyncio.run(advance())
    wait_until(lambda: len(logged(served, ActivationAssessed)) == 2)
    done = logged(served, ActivationAssessed)[-1].performance
    assert (done.baseline_wh, done.metered_wh) == (6000, 4500)

    with web.api("dso") as api, web.console("alpha") as console:
        wait_until(lambda: api.get("/api/v1/flex/backing/FD1").json()["unresolved"] == "0")
        shown = text_of(console.get("/flex/backing", params={"activation": "FD1", "site": ONE}))
        saved = console.get("/flex/backing", params={"activation": "FD1", "format": "csv"}).text
    assert f"{ONE} Counted 2 2.000 0.500" in shown
    assert [line.split(",")[0] for line in saved.splitlines()] == ["site", ONE, TWO]


@pytest.mark.parametrize(
    ("user", "status"), [("beta", 404), ("tso", 404), ("auditor", 200), ("settlement", 200)]
)
def test_the_backing_is_only_for_its_parties_the_overseers_and_settlement(served, user, status):
    with Web(served).api(user) as api, Web(served).console(user) as console:
        assert api.get("/api/v1/flex/backing/FD1").status_code == status
        assert console.get("/flex/backing?activation=FD1").status_code == status


@pytest.mark.parametrize("bad", [{"10000000009": [1]}, {TWO: ["much"]}])
def test_a_bad_file_is_not_taken_at_all(served, bad):
    before = logged(served, ReadingsRecorded)

    with Web(served).api("alpha") as api:
        answer = api.post("/api/v1/sheets/flex-readings", content=sheet(**{ONE: [9]}, **bad))

    assert answer.json()["refusal"]["code"] == "bad_sheet"
    assert logged(served, ReadingsRecorded) == before


@pytest.mark.parametrize(("user", "code"), [("dso", "not_permitted"), ("alpha", "malformed")])
async def test_a_worker_refuses_the_wrong_role_and_a_malformed_part(served, user, code):
    async with served.client(user) as client:
        with pytest.raises(RefusedError) as raised:
            await client.call("readings", b"\xc1", MESSAGE_PACK)

    assert raised.value.refusal.code == code
