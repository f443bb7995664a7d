from gatebook.domain.star.tender import Retention
from gatebook.engine.clearing import star as clearing
from gatebook.replay.verification import Audit, Depth, verify_log
from tests.star_week import StarWeek, line

RESOLVE = Audit(depth=Depth.SOLUTIONS)


def log_of_an_auction(path):
    week = StarWeek(path)
    with week.log:
        week.demand(R3=10, R3_STANDARD=10)
        week.offer("cheap", line(R3_STANDARD=(10, "3")))
        week.offer("dear", line(R3_STANDARD=(10, "4")))
        week.reach("ended")
        week.save()
    return week.directory.log


def test_a_star_auction_is_solved_again(tmp_path):
    verdict = verify_log(log_of_an_auction(tmp_path), RESOLVE)

    assert (verdict.fault, verdict.coverage.findings) == (None, [])
    assert verdict.coverage.counts["star_auctions_solved_again"] >= 1


def test_a_dearer_selection_that_is_called_optimal_is_a_fault(tmp_path, monkeypatch):
    solve = clearing.solve

    def dearer(tender):
        retained, report = solve(tender)
        return (Retention("dear", 1, (10_000,)),) if retained else (), report

    with monkeypatch.context() as patch:
        patch.setattr(clearing, "solve", dearer)
        log = log_of_an_auction(tmp_path)

    fault = verify_log(log, RESOLVE).fault

    assert "clears STAR auction R3-2027-02 with shortfall 0 MW, cost 26880.00" in str(fault)
