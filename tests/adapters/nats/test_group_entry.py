import pytest

from gatebook.adapters.client.groups import send_together
from gatebook.adapters.files.problems import SheetError
from gatebook.adapters.nats import group_entry
from gatebook.adapters.sheets.catalogue import IMPORTABLE
from gatebook.adapters.sheets.kinds import Choices
from gatebook.domain.shared.lifecycle import AdvanceClock
from gatebook.domain.shared.units import DefineZone
from tests.served import Served
from tests.trading_day import local


@pytest.fixture
def own(day):
    day.unit("cork-battery")
    return Served.of(day)


def zones_in(venue):
    commands = (entry.command for entry in venue.entries() if entry.command_id)
    return [each.zone for each in commands if type(each) is DefineZone]


def part(number, last, *zones):
    commands = [{"type": "define_zone", "id": zone, "zone": zone} for zone in zones]
    return {"group": "g", "part": number, "last": last, "commands": commands}


async def test_nothing_is_logged_before_the_last_part_and_a_part_sent_twice_counts_once(own):
    async with own.in_this_process(), own.bare("operator") as operator:
        for _ in range(2):
            assert (await operator.ask("together", part(0, False, "A")))["parts"] == 1
        assert (await operator.ask("together", part(2, True, "C")))["parts"] == 1
        assert zones_in(own) == []

        replies = [await operator.ask("together", part(1, True, "B")) for _ in range(2)]

    assert zones_in(own) == ["A", "B"]
    assert replies[0] == replies[1]
    assert own.entries()[replies[0]["seq"] - 1].command_id == "B"


async def test_a_group_that_the_engine_has_forgotten_is_sent_again_from_its_start(own, monkeypatch):
    zones = [f"Z{number}" for number in range(2500)]
    async with own.in_this_process(), own.client("operator") as client:
        call, calls = client.call, []

        async def with_a_long_silence_before_the_third(*arguments):
            calls.append(arguments)
            monkeypatch.setattr(group_entry, "KEPT_SECONDS", 0 if len(calls) == 3 else 60)
            return await call(*arguments)

        client.call = with_a_long_silence_before_the_third
        await send_together(client, {zone: DefineZone(zone) for zone in zones})

    assert (len(calls), zones_in(own)) == (6, zones)


async def test_a_part_that_is_refused_takes_its_group_with_it(own, monkeypatch):
    monkeypatch.setattr(group_entry, "MOST_MB", 0.001)
    clock = {"type": "advance_clock", "id": "x", "to": "2027-02-01T00:00:00Z"}
    faults = [
        (part(1, True, "A"), "in the group twice"),
        (part(1, True), "needs a command"),
        (part(1, True) | {"commands": [clock]}, "cannot be part"),
        (part(1, True) | {"commands": [{"type": "nonsense", "id": "x"}]}, "no command of the type"),
        (part(1, True, *"BCDEFGHIJKLMNOPQRSTUVWXYZ"), "MB of commands waiting"),
    ]
    async with own.in_this_process(), own.bare("operator") as operator:
        for body, cause in faults:
            await operator.ask("together", part(0, False, "A"))
            assert cause in (await operator.ask("together", body))["refusal"]["message"]
            assert (await operator.ask("together", part(1, True, "B")))["parts"] == 0

    assert zones_in(own) == []


async def test_a_sheet_is_not_taken_in_part_when_the_venue_changes_after_its_check(day, tmp_path):
    """The first row's period closes for notifications, and the second's stays open."""
    day.unit("cork-battery")
    sheet = tmp_path / "late.csv"
    sheet.write_text(
        "unit,day,period,output_mw\ncork-battery,2027-01-12,1,5\ncork-battery,2027-01-13,1,5\n"
    )
    venue = Served.of(day)
    async with (
        venue.in_this_process(),
        venue.client("cork") as cork,
        venue.client("operator") as operator,
    ):
        check = cork.check

        async def then_time_passes(commands):
            answers = await check(commands)
            await operator.send(AdvanceClock(local("2027-01-11 22:30")))
            return answers

        cork.check = then_time_passes
        with pytest.raises(SheetError) as caught:
            await IMPORTABLE["notifications"].send(cork, sheet, Choices())

    assert [(each.row, each.code) for each in caught.value.problems] == [(2, "gate_closed")]
    assert not any(entry.user == "cork" for entry in venue.entries())
