import pytest

from gatebook.engine.clock import SimulatedClock
from gatebook.engine.job_board import ATTEMPTS, LEASE_SECONDS, REST_SECONDS, JobBoard
from gatebook.engine.snapshots import restore
from tests.trading_day import local


@pytest.fixture
def clock():
    return SimulatedClock(0)


@pytest.fixture
def board(day, clock):
    """The gate has closed on two lots, and no worker has come yet."""
    day.award("cork-wind", mw=10)
    day.award("cork-wind", mw=10, service="SOR")
    day.engine.sequencer.clock.now = local("2027-01-11 13:20")
    day.engine.sequencer.tick()
    return JobBoard(day.state, clock)


def test_each_job_goes_to_one_worker(board):
    assert (board.take().lot, board.take().lot, board.take()) == ("POR", "SOR", None)
    assert not board.idle()


def test_a_job_goes_to_another_worker_when_its_lease_runs_out_unless_renewed(board, clock):
    renewed, dropped = board.take(), board.take()
    clock.now += LEASE_SECONDS - 1
    board.renew(renewed)

    clock.now += 1

    assert (board.take(), board.take()) == (dropped, None)


def test_a_released_job_is_free_at_once(board):
    job = board.take()

    board.release(job)

    assert board.take() == job


def test_a_job_that_keeps_failing_rests_and_lets_the_others_by(board, clock):
    for _ in range(ATTEMPTS):
        board.release(failing := board.take())

    assert (board.take().lot, board.take()) == ("SOR", None)
    clock.now += REST_SECONDS
    assert board.take() == failing


def test_a_finished_job_leaves_the_board(board, day, clock):
    board.take()

    day.engine.work()
    clock.now += LEASE_SECONDS

    assert (board.take(), board.idle()) == (None, True)


def test_after_a_restart_unfinished_work_starts_again(board, day):
    job = board.take()
    day.save()

    assert JobBoard(restore(day.log).venue.state).take() == job
