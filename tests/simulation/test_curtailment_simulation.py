"""Bugs that are planted in curtailment trading, for its checker to find."""

from gatebook.domain.curtailment.delivery.payments import lines_of
from gatebook.domain.curtailment.trading import reordering
from gatebook.domain.curtailment.trading.book import Headroom
from gatebook.engine.jobs import curtailment
from tests.simulation.test_simulation import first_failure


def test_a_seller_that_has_its_whole_capacity_under_each_constraint_is_caught(monkeypatch):
    limits = Headroom._limits

    def afresh_under_each(headroom, order, constraint):
        *others, overall = limits(headroom, order, constraint)
        return *others, headroom._limit(f"{overall} {constraint}", lambda: headroom.left[overall])

    monkeypatch.setattr(Headroom, "_limits", afresh_under_each)

    assert "beyond its capacity" in first_failure(range(1, 20), 800, "curtailment")[1]


def test_a_split_contract_that_keeps_the_volume_that_moved_down_is_caught(monkeypatch):
    monkeypatch.setattr(reordering, "_draw", lambda left_kw, contracts, volume_kw: contracts[0])

    assert "conserves volume" in first_failure(range(1, 20), 500, "curtailment")[1]


def test_buyers_that_are_not_billed_are_caught(monkeypatch):
    def of_sellers(*given):
        return [(account, line) for account, line in lines_of(*given) if line.reason == "sold"]

    monkeypatch.setattr(curtailment, "lines_of", of_sellers)

    report = first_failure(range(1, 20), 1000, "curtailment")[1]
    assert "buyers pay what sellers receive" in report
