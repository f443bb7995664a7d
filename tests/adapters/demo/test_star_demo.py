"""STAR's demo, and the explanations that can be had from its venue."""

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
    return play("star", tmp_path_factory.mktemp("demo"), tmp_path_factory)


@pytest.fixture(scope="module")
def now(played):
    with closing(Views(sqlite_url(VenueDirectory(played[0]).views))) as views:
        yield Enquiry(views, None, views.seq())


def said(now, subject, organisation, role=Role.PARTICIPANT):
    viewer = User(organisation, organisation, role)
    return " ".join(step.text for step in explain(now.views, subject, viewer).steps)


def test_the_story_has_a_mended_set_a_chat_a_second_round_and_indicators(played, now):
    mended = now.all("star_offers", auction="R3-2027-02", organisation="liege")

    assert [row["status"] for row in mended] == ["accepted", "retained", "accepted"]
    assert len(now.all("star_chat", period="R3-2027-02")) == 3
    assert now.one("star_awards", auction="R3-2027-02-2")["mw"] == 12
    assert now.one("star_auctions", auction="FCR-2027-W05")["regional_mw"] == 10
    assert any(row["indicator"] for row in played[1]["indicators"])


def test_februarys_statements_pay_the_week_for_168_hours_and_the_month_for_672(played):
    totals = {row["organisation"]: Decimal(row["total"]) * 100 for row in played[1]["statements"]}

    assert totals == {
        "ghent": 168 * (14 * 700 + 24 * 550 + 24 * 450) + 672 * 20 * 420,
        "liege": 672 * 28 * 180,
        "namur": 168 * 6 * 750 + 672 * 12 * 640,
    }


def test_the_log_verifies_with_its_auctions_and_its_run_done_again(played, command_line):
    result = command_line("verify", "--resolve", "--dir", played[0])

    assert result.status == 0, result.err


@pytest.mark.parametrize(
    ("organisation", "service", "facts"),
    [
        ("namur", "R3_STANDARD", ["= 1843.20 EUR", "paid as bid", "the second round"]),
        ("liege", "R3_FLEX", ["Offer 2 was for 28 MW", "fell short by 12 MW of R3"]),
        ("ghent", "FCR_200", ["and 24 MW of R2_UP at 5.50", "10 MW to the regional platform"]),
    ],
)
def test_a_line_is_explained_by_its_award_offer_and_auction(now, organisation, service, facts):
    line = now.first("statement_lines", organisation=organisation, service=service)

    text = said(now, line["line"], organisation)

    assert [fact for fact in facts if fact not in text] == []


def test_an_award_is_explained_only_to_those_who_may_see_it(now):
    assert "Offer 2 was for 20 MW" in said(now, "A1", "ghent")
    assert "Offer" not in said(now, "A1", "authority", Role.SETTLEMENT)
    with refused("unknown_subject"):
        said(now, "A1", "liege")
