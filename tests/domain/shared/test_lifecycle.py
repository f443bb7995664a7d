from gatebook.domain.quantities import DAY
from gatebook.domain.shared.lifecycle import AdvanceClock, CreateVenue
from gatebook.engine.founding import OPERATOR, found
from gatebook.engine.log import Log
from tests.trading_day import local, refused


def test_a_log_belongs_to_one_venue(day):
    with refused("venue_exists"):
        day.send(CreateVenue("other", True, "grid", "boss"), by="system")


def test_a_simulated_clock_is_moved_by_a_logged_command(day):
    entry = day.send(AdvanceClock(local("2027-01-11 14:00")))

    assert entry.at == local("2027-01-11 14:00")
    assert day.state.dassa.days[day.day].stage == "published"


def test_a_simulated_clock_moves_neither_back_nor_by_years(day):
    now = day.state.core.now

    for to in (now - 1, now + 401 * DAY):
        with refused("clock_out_of_reach"):
            day.send(AdvanceClock(to))

    assert day.state.core.now == now


def test_a_refused_advance_leaves_the_clock_where_it_was(day):
    day.engine.send(OPERATOR, AdvanceClock(local("2027-01-11 10:00")), "tick")

    entry = day.engine.send(OPERATOR, AdvanceClock(local("2027-01-11 14:00")), "tick")

    assert entry.refusal.code == "command_id_reused"
    assert day.state.core.now == local("2027-01-11 10:00")


def test_nobody_can_set_a_real_clock(tmp_path):
    with Log(tmp_path / "log.sqlite", writable=True) as log:
        engine = found(log, "live")

        with refused("clock_is_real"):
            engine.must(OPERATOR, AdvanceClock(engine.state.core.now + DAY))
