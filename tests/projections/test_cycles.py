"""The shared read side, for a market that brings nothing to it but its wording."""

from contextlib import closing
from decimal import Decimal
from io import BytesIO

import pytest
from pypdf import PdfReader

from gatebook.adapters.statements import write_statement
from gatebook.domain.venue import MARKETS
from gatebook.projections.wording import WORDINGS
from gatebook.replay.explain import explain
from gatebook.replay.verification import Audit, Depth, verify_log
from tests.billed_venue import BilledVenue
from tests.projections.reading import Reader


@pytest.fixture(scope="module")
def read(tmp_path_factory, new_url):
    """Both scopes are settled, and the east is corrected so late that its closing is put off."""
    with pytest.MonkeyPatch.context() as patch:
        venue = BilledVenue(tmp_path_factory.mktemp("billed"), patch)
        with venue.log, closing(Reader(venue, new_url())) as reader:
            reader.opened = reader.catch_up()
            venue.at("2017-09-06 12:00")
            venue.correct()
            venue.at("2017-09-07 06:00")
            reader.catch_up()
            yield reader


def test_every_market_has_its_wording():
    assert set(MARKETS) <= set(WORDINGS)


def test_a_cycle_shows_its_runs_and_when_it_closes(read):
    assert sorted(read("billing_cycles", "scope runs closes_at closed")) == [
        ("east", "R1", "2017-09-07T23:00:00Z", False),
        ("west", "R2", "2017-09-06T23:00:00Z", True),
    ]


def test_each_scopes_runs_are_shown_from_when_they_are_scheduled(read):
    assert read("runs", "scope kind status starts_at", at_seq=read.opened) == [
        ("east", "final", "scheduled", "2017-08-12T23:00:00Z"),
        ("west", "final", "scheduled", "2017-08-12T23:00:00Z"),
    ]
    assert read("runs", "scope kind status") == [
        ("east", "final", "finished"),
        ("west", "final", "finished"),
        ("east", "resettlement", "scheduled"),
    ]
    assert read("statements", "scope total") == [("east", 700), ("west", 700)]


def test_a_line_keeps_its_fraction_exact(read):
    assert read("statement_lines", "period unit factors amount", line="S1.1") == [
        (0, "heat-pumps", "hours 1/3", Decimal(100))
    ]


def test_a_market_with_no_causes_explains_its_arithmetic_in_its_own_units(read):
    arithmetic, run, _ = (step.text for step in explain(read.views, "S1.1", None).steps)

    assert arithmetic.replace("\N{MULTIPLICATION SIGN}", "x") == (
        "S1.1, utilisation turn-down of heat-pumps on 2017-08-01: "
        "2 MW x 150.00 GBP/MWh x hours 1/3 = 100.00 GBP."
    )
    assert "2017-08-01 to 2017-08-07 for east" in run


def test_an_invoice_names_the_market_and_the_scope(read):
    write_statement(read.views, None, "S2", "pdf", file := BytesIO())
    text = PdfReader(file).pages[0].extract_text()

    assert "Weekly flexibility, west" in text
    assert "700.00 GBP" in text
    assert "MW-periods" not in text


def test_any_markets_runs_are_settled_again(read):
    verdict = verify_log(read.day.directory.log, Audit(depth=Depth.SOLUTIONS))
    assert (verdict.fault, verdict.coverage.counts["runs_settled_again"]) == (None, 2)
