"""Bugs that are planted in STAR, for its checker to find."""

from msgspec.structs import replace

from gatebook.domain.star import submissions
from gatebook.domain.star.rules import StarRules
from tests.simulation.test_simulation import first_failure


def test_a_deleted_offers_number_that_is_given_out_again_is_caught(monkeypatch):
    numbered = submissions._numbered

    def from_those_standing(auction, supplier, offers):
        last = max(auction.offers.get(supplier, ()), default=0)
        return numbered(replace(auction, last_numbers={supplier: last}), supplier, offers)

    monkeypatch.setattr(submissions, "_numbered", from_those_standing)

    assert "number is never reused" in first_failure(range(1, 20), 500, "star")[1]


def test_a_clock_change_that_is_paid_as_24_hours_is_caught(monkeypatch):
    minutes = StarRules.minutes

    def in_utc(rules, tariff, days):
        return minutes(replace(rules, time_zone="UTC"), tariff, days)

    monkeypatch.setattr(StarRules, "minutes", in_utc)

    assert "statements equal awards" in first_failure(range(1, 20), 800, "star")[1]
