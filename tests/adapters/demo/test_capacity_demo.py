"""The capacity market's demo, and the explanations that can be had from its venue."""

import json
from collections import Counter
from contextlib import closing
from decimal import Decimal

import pytest

from gatebook.adapters.directory import VenueDirectory
from gatebook.domain.messages import Role
from gatebook.domain.parties import User
from gatebook.projections.database import sqlite_url
from gatebook.projections.queries import Views
from gatebook.replay.explain import explain
from gatebook.replay.explain.enquiry import Enquiry
from tests.demos import play
from tests.trading_day import refused


@pytest.fixture(scope="module")
def played(tmp_path_factory):
    return play("capacity", tmp_path_factory.mktemp("demo"), tmp_path_factory)


@pytest.fixture(scope="module")
def now(played):
    with closing(Views(sqlite_url(VenueDirectory(played[0]).views))) as views:
        yield Enquiry(views, None, views.seq())


def said(now, subject, organisation=None, role=Role.PARTICIPANT):
    viewer = organisation and User(organisation, organisation, role)
    return " ".join(step.text for step in explain(now.views, subject, viewer).steps)


def test_the_story_has_a_review_an_exception_and_a_unit_that_is_constrained_on(played, now):
    assert now.one("capacity_reviews")["stage"] == "decided"
    assert now.one("capacity_exceptions")["status"] == "granted"
    assert [row["unit"] for row in played[1]["awards"] if row["constrained_on"]] == ["derry-steam"]
    assert [row["status"] for row in now.all("capacity_projects")] == ["complete", "terminated"]


def test_the_months_statements_balance_to_the_cent_against_the_socialisation_balance(played, now):
    statements, of_lines, totals = played[1]["statements"], Counter(), Counter()
    for line in now.each("statement_lines"):
        of_lines[line["currency"]] += line["amount"]
    for row in statements:
        totals[row["currency"]] += Decimal(row["total"])
    balances = {row["currency"]: -Decimal(row["balance"]) for row in played[1]["balance"]}

    assert of_lines == totals == balances
    assert set(balances) == {"EUR", "GBP"}
    assert not any(row["missing"] for row in statements)
    assert [row["total"] for row in statements if row["organisation"] == "sligo"] == ["-1880000.00"]


@pytest.mark.parametrize(
    ("day", "trades"), [("2026-12-20", 0), ("2027-06-01", 7), ("2027-10-06", 9)]
)
def test_the_register_is_shown_as_of_any_day(played, command_line, day, trades):
    options = ("--dir", played[0], "--format", "json", "--as-of", f"{day}T12:00Z")
    rows = json.loads(command_line("show", "register", *options).out)["rows"]

    assert len({row["trade"] for row in rows}) == trades
    assert "termination" not in {row["kind"] for row in rows}


def test_the_log_verifies_with_its_auction_and_its_run_done_again(played, command_line):
    result = command_line("verify", "--resolve", "--dir", played[0])

    assert result.status == 0, result.err


@pytest.mark.parametrize(
    ("place", "facts"),
    [
        (
            {"unit": "cork-gas", "reason": "undelivered", "period": 39},
            ["3000.00 EUR/MWh", "showed 200 MW", "was 260 MW", "C8, cork-gas shed 100 MW"],
        ),
        ({"unit": "derry-steam", "reason": "primary"}, ["constrained on", "48400.00 GBP", "0.88"]),
        ({"kind": "termination_charge"}, ["CP2 is terminated", "It is insolvent."]),
        ({"unit": "newry-supply", "kind": "difference_payment"}, ["900.00", "sterling_rate"]),
        ({"unit": "galway-supply", "kind": "socialisation_charge"}, ["was 7.50", "was 0.02"]),
    ],
)
def test_a_line_is_explained_to_its_owner_by_its_data_and_its_trades(now, place, facts):
    line = now.first("statement_lines", **place)

    text = said(now, line["line"], line["organisation"])

    assert [fact for fact in facts if fact not in text] == []


def test_a_trade_is_explained_by_its_auction_and_only_to_those_who_may_see_it(now):
    assert "buy up to 100 MW at 70000.00 EUR, for the reason outage" in said(now, "C8", "cork")
    assert "44000" not in said(now, "C8", "cork")
    assert "70000" not in said(now, "C8", "authority", Role.SETTLEMENT)
    assert "39 MW is commissioned" in said(now, "C4")
    with refused("unknown_subject"):
        said(now, "C8", "derry")
