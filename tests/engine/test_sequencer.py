from contextlib import closing

import pytest

from gatebook.domain import shared
from gatebook.domain.book import Side
from gatebook.domain.dassa.auction import AuctionAbandoned, AuctionClosed
from gatebook.domain.dassa.orders import PlaceOrder
from gatebook.domain.messages import Role
from gatebook.domain.quantities import HOUR
from gatebook.domain.shared import units
from gatebook.domain.shared.lifecycle import StartEngine
from gatebook.domain.shared.units import DefineZone, ZoneDefined
from gatebook.domain.shared.users import AddUser
from gatebook.engine.clock import SimulatedClock
from gatebook.engine.founding import OPERATOR, resume
from gatebook.engine.local import LocalEngine
from gatebook.engine.log import FencedError, Log
from gatebook.engine.sequencer import BrokenStateError, Sequencer
from gatebook.engine.snapshots import Snapshots, restore
from tests.trading_day import DAY, PERIOD, local, of_kind, refused


def sell(volume_kw=1000, unit="cork-wind"):
    return PlaceOrder("mine", unit, DAY, PERIOD, "POR", Side.SELL, 100, volume_kw)


@pytest.fixture
def trading(day):
    day.award("cork-wind", mw=10)
    day.award("sligo-wind", mw=10)
    day.publish()
    return day


def carry_on(day):
    """The first entry is still waiting for its record."""


def commit_twice(day):
    day.save()
    day.send(DefineZone("West"))
    day.save()


def restart(day):
    day.save()
    day.engine = LocalEngine(resume(day.log))


def restart_from_a_snapshot(day):
    day.save()
    snapshots = Snapshots(day.directory.snapshots)
    snapshots.save(day.engine.sequencer.replica)
    day.engine = LocalEngine(resume(day.log, snapshots))


@pytest.mark.parametrize("meanwhile", [carry_on, commit_twice, restart, restart_from_a_snapshot])
def test_a_resend_gets_the_first_answer_and_makes_no_second_order(trading, meanwhile):
    first = trading.engine.send("cork", sell(), "c1")
    meanwhile(trading)
    last_seq = trading.state.core.seq

    again = trading.engine.send("cork", sell(), "c1")

    assert again == first
    assert (trading.state.core.seq, trading.resting("sell")) == (last_seq, [("mine", 1)])


def test_a_resend_gets_the_first_refusal_even_if_it_would_now_succeed(trading):
    first = trading.engine.send("cork", sell(11_000), "c1")
    trading.sell("sligo-wind", mw=5, price=1)
    trading.buy("cork-wind", mw=5, price=1)

    assert trading.engine.send("cork", sell(11_000), "c1") == first
    assert first.refusal.code == "over_position"


@pytest.mark.parametrize("meanwhile", [carry_on, restart])
def test_an_id_with_other_content_is_refused_and_still_answers_for_the_first(trading, meanwhile):
    first = trading.engine.send("cork", sell(), "c1")

    other = trading.engine.send("cork", sell(2000), "c1")
    meanwhile(trading)

    assert other.refusal.code == "command_id_reused"
    assert trading.engine.send("cork", sell(), "c1") == first


def test_each_participant_has_its_own_command_ids(trading):
    trading.engine.send("cork", sell(), "c1")

    trading.engine.send("sligo", sell(unit="sligo-wind"), "c1")

    assert len(trading.resting("sell")) == 2


def test_a_resend_by_another_role_does_not_get_the_answer(day):
    day.send(AddUser("clerk", "system-operator", Role.SETTLEMENT))
    day.engine.send(OPERATOR, DefineZone("West"), "c1")

    assert day.engine.send("clerk", DefineZone("West"), "c1").refusal.code == "command_id_reused"


@pytest.mark.parametrize("clock", ["00:00", "12:00", "23:59:59.999999"])
def test_an_id_is_remembered_for_a_day_at_least_and_not_for_ever(day, clock):
    day.at(f"2027-01-12 {clock}")
    first = day.engine.send(OPERATOR, DefineZone("West"), "c1")

    day.at(f"2027-01-13 {clock}")
    restart(day)
    assert day.engine.send(OPERATOR, DefineZone("West"), "c1") == first

    day.at(f"2027-01-15 {clock}")
    restart(day)
    assert day.engine.send(OPERATOR, DefineZone("East"), "c1").refusal is None


def test_time_never_runs_backwards_so_a_closed_gate_stays_closed(day):
    day.at("2027-01-11 13:20")

    day.engine.sequencer.clock.now -= HOUR

    assert day.send(DefineZone("West")).at == local("2027-01-11 13:20")
    with refused("gate_closed"):
        day.bid("cork-wind", (5, 10))


def after_downtime(day, until):
    day.save()
    sequencer = Sequencer(day.log, restore(day.log), SimulatedClock(local(until)))
    sequencer.start()
    return sequencer


def test_what_fell_due_in_downtime_fires_in_order_each_at_its_own_time(trading):
    trading.sell("cork-wind", mw=1, price=1, condition="GTD", expires="2027-01-11 15:00")

    start, *due = after_downtime(trading, "2027-01-12 23:30").unsealed

    assert isinstance(start.command, StartEngine)
    assert start.command.started_at == local("2027-01-12 23:30")
    assert start.at <= due[0].at
    assert [(type(entry.command).__name__, entry.at) for entry in due] == [
        ("ExpireOrder", local("2027-01-11 15:00")),
        ("CloseAuction", local("2027-01-12 13:20")),
        ("PublishAuction", local("2027-01-12 13:50")),
        ("CloseTrading", local("2027-01-12 16:30")),
        ("EndDay", local("2027-01-12 23:00")),
    ]


def test_after_a_month_down_every_missed_auction_is_accounted_for_and_the_next_are_open(day):
    day.award("cork-wind", mw=10)

    sequencer = after_downtime(day, "2027-02-10 09:00")

    def logged(kind):
        return [event.day for entry in sequencer.unsealed for event in of_kind(entry, kind)]

    assert (len(logged(AuctionClosed)), logged(AuctionAbandoned)) == (30, [DAY])
    days = sequencer.venue.state.dassa.days
    assert [when.day for when in days if days[when].stage == "bidding"] == [11, 12, 13]


def test_a_check_gives_the_refusal_and_changes_nothing(trading):
    sequencer, cork = trading.engine.sequencer, trading.state.core.parties.user("cork")
    sequencer.clock.now += HOUR
    before = sequencer.replica.state_hash()

    sequencer.check(cork, sell())
    with refused("over_position"):
        sequencer.check(cork, sell(11_000))

    assert sequencer.replica.state_hash() == before


def test_a_second_writer_fences_the_first_which_never_writes_again(day):
    day.save()
    with closing(Log(day.directory.log, writable=True)) as other:
        second = resume(other)
    day.send(DefineZone("West"))

    with pytest.raises(FencedError):
        day.save()
    day.send(DefineZone("East"))
    with pytest.raises(BrokenStateError):
        day.save()

    assert restore(day.log).state_hash() == second.replica.state_hash()


@pytest.fixture
def with_decider(day, monkeypatch):
    """Restarts the venue with a faulty decider in place of the one that defines a zone."""

    def install(decider):
        monkeypatch.setitem(shared.handlers.deciders, DefineZone, decider)
        restart(day)

    return install


def test_a_fault_before_the_first_event_costs_only_that_command(day, with_decider):
    with_decider(lambda core, command, sender: iter([1 / 0]))

    with refused("internal_error"):
        day.send(DefineZone("West"))
    day.unit("cork-wind")
    day.save()

    assert restore(day.log).state_hash() == day.engine.sequencer.replica.state_hash()


@pytest.mark.parametrize("error", [KeyError("a fault"), units.VOLUME_NEGATIVE(mw=-1)])
def test_a_fault_after_the_first_event_stops_the_engine_with_nothing_saved(
    day, with_decider, error
):
    def half_way(core, command, sender):
        yield ZoneDefined(command.zone, command.currency)
        raise error

    with_decider(half_way)

    with pytest.raises(BrokenStateError):
        day.send(DefineZone("West"))
    with pytest.raises(BrokenStateError):
        day.save()

    assert "West" not in restore(day.log).venue.core.parties.zones
