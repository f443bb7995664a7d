from gatebook.replay.resolving import capacity
from gatebook.replay.verification import Audit, Depth, verify_log
from tests.awarded_year import awarded_year

RESOLVE = Audit(depth=Depth.SOLUTIONS)


def test_a_capacity_market_is_solved_and_settled_again(tmp_path):
    year = awarded_year(tmp_path)
    with year.log:
        year.at("2018-11-10 09:00")
        year.save()

    verdict = verify_log(year.directory.log, RESOLVE)

    counts = verdict.coverage.counts
    assert (verdict.fault, verdict.coverage.findings) == (None, [])
    assert (counts["capacity_auctions_solved_again"], counts["runs_settled_again"]) == (1, 1)


def test_less_unmet_volume_beats_more_welfare():
    assert capacity.Score(0, -100) < capacity.Score(0, -99) < capacity.Score(1, -1000)
