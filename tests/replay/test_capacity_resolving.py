from gatebook.engine.clearing import capacity as clearing
from gatebook.replay.resolving import capacity
from gatebook.replay.verification import Audit, Depth, verify_log
from tests.awarded_year import awarded_year
from tests.capacity_year import CapacityYear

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


def test_a_result_that_is_called_the_best_and_is_not_is_a_fault(tmp_path, monkeypatch):
    """Demand is 120 MW at 100,000, so its last 20 MW are worth more than 30 MW cost at 30,000."""
    year, solve = CapacityYear(tmp_path), clearing.solve
    with year.log, monkeypatch.context() as patch:
        patch.setattr(clearing, "solve", lambda stack: ((100_000, 0), solve(stack)[1]))
        year.announce(demand=((0, 100_000), (120, 100_000), (121, 0)))
        year.apply("cork-gas", mw=100)
        year.apply("mayo-gas", mw=30)
        year.offer("cork-gas", (10_000, 100))
        year.offer("mayo-gas", (30_000, 30, False))
        year.reach("published")
        year.save()

    fault = verify_log(year.directory.log, RESOLVE).fault

    assert "clears capacity auction T-1 with unmet volume 0 MW, welfare" in str(fault)
