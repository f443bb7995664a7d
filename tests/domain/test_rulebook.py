from datetime import date, time

import pytest
from msgspec.structs import replace

from gatebook.domain.calendar import local_instant
from gatebook.domain.refusals import RefusedError
from gatebook.domain.rulebook import Billing, MarketRules, Rulebook, changes_to
from tests.trading_day import refused


class Rules(MarketRules, frozen=True):
    cap: int = 100
    floor: int = 1


Changes = changes_to(Rules, "Changes", __name__)
PRESET = Rules("Europe/Dublin", ("IE",), Billing())


def july(day):
    return date(2027, 7, day)


def amend(book, on=10, from_day=None, **changes):
    now = local_instant(july(on), time(0, 30), "Europe/Dublin")
    book.versions |= book.amended(PRESET, Changes(**changes), from_day and july(from_day), now)
    return book


@pytest.fixture
def book():
    return amend(Rulebook(), cap=200)


def test_a_market_is_closed_until_its_rules_are_set():
    assert (bool(Rulebook()), Rulebook().time_zone) == (False, None)
    with refused("market_not_open"):
        Rulebook().on(july(10))


def test_the_first_rules_are_the_preset_with_the_changes_from_the_local_day(book):
    assert book.versions == {july(10): replace(PRESET, cap=200)}
    assert book.on(date.min) == book.on(date.max) == book.on(july(10))


def test_a_change_applies_from_local_midnight_of_its_day_and_keeps_the_rest(book):
    amend(book, from_day=20, floor=0)
    midnight = local_instant(july(20), time(0), "Europe/Dublin")

    assert [(book.at(at).cap, book.at(at).floor) for at in (midnight - 1, midnight)] == [
        (200, 1),
        (200, 0),
    ]


def test_a_change_also_goes_into_the_versions_that_are_planned(book):
    amend(book, from_day=20, floor=5)
    amend(book, on=15, cap=300)

    caps = [(book.on(july(day)).cap, book.on(july(day)).floor) for day in (14, 15, 20)]
    assert caps == [(200, 1), (300, 1), (300, 5)]


def test_the_past_keeps_its_rules(book):
    with refused("rules_too_late"):
        amend(book, on=15, from_day=14, cap=1)


def test_only_a_market_that_is_not_open_can_choose_its_time_zone(book):
    assert amend(Rulebook(), time_zone="Europe/Paris").time_zone == "Europe/Paris"
    with refused("bad_rules"):
        amend(book, time_zone="Europe/Paris")


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"billing": Billing(payment_days=-1)}, "from 0 to 1,000"),
        ({"billing": Billing(dispute_days=1001)}, "from 0 to 1,000"),
        ({"billing": Billing(corrections_close_days=5)}, "after the final run"),
        ({"holiday_regions": ("IE",) * 11}, "10 holiday regions"),
        ({"holiday_regions": ("Atlantis",)}, "Atlantis"),
        ({"time_zone": "Mars/Olympus"}, "time zone"),
    ],
)
def test_rules_that_cannot_work_are_refused_with_the_cause(book, changes, cause):
    for each in (Rulebook(), book):
        with pytest.raises(RefusedError, match=cause):
            amend(each, **changes)


def test_a_statements_terms_come_from_the_billing_rules():
    terms = replace(PRESET, billing=Billing(payment_days=3, dispute_days=7)).terms
    assert (terms.payment_days, terms.dispute_days, terms.regions) == (3, 7, ("IE",))
