"""Bugs that are planted in the flexibility market, for its checker to find."""

from gatebook.domain.flex import backing, scopes
from tests.simulation.test_simulation import first_failure


def test_a_site_that_counts_in_two_activations_at_once_is_caught(monkeypatch):
    monkeypatch.setattr(scopes, "_shared", lambda one, other: iter(()))

    assert "paid once for a half hour" in first_failure(range(1, 20), 800, "flex")[1]


def test_a_bid_with_no_sites_behind_it_is_caught(monkeypatch):
    monkeypatch.setattr(backing, "_free_kw", lambda supplies, promises: 10**6)

    assert "capacity is not sold twice" in first_failure(range(1, 20), 500, "flex")[1]
