"""The register, billing cycles and statements in a venue that has no DASSA."""

import re
from contextlib import closing

import pytest

from tests.awarded_year import awarded_year
from tests.served import Served, wait_until
from tests.web import Web, text_of


@pytest.fixture(scope="module")
def web(tmp_path_factory):
    """October is settled, and November is under way."""
    year = awarded_year(tmp_path_factory.mktemp("venue"))
    year.at("2018-11-10 09:00")
    with Served.of(year, "--web") as venue:
        yield Web(venue)


def read(web, user, address):
    with closing(web.console(user)) as console:
        return text_of(console.get(address).raise_for_status())


def test_the_register_gives_each_markets_lines_in_its_own_units(web):
    assert "derry-gas 50 50,000.00 €/MW-year C2 Pending" in read(web, "derry", "/register")
    assert "derry-gas" not in read(web, "cork", "/register")
    assert "cork-gas" in read(web, "auditor", "/register?market=capacity")
    assert "cork-gas" not in read(web, "auditor", "/register?market=dassa")


def test_a_statement_reads_in_its_markets_words(web):
    """100 MW at 50,000.00 for 24 of the year's 8,760 hours."""
    page = read(web, "cork", "/statements/S1")

    assert "Capacity market, Mon 1 Oct 2018" in page
    assert "Whole day cork-gas C1 Capacity payment" in page
    assert "100 50,000.00 €/MW-year hours of the year 24/8760 13,698.63" in page


def test_only_settlers_are_offered_runs(web):
    assert "Resettle" in read(web, "settlement", "/billing")
    assert "Resettle" not in read(web, "auditor", "/billing")


def test_each_button_starts_its_run(web):
    with closing(web.console("settlement")) as console:
        forms = re.findall(
            r'<form[^>]*action="/send".*?</form>', console.get("/billing").text, re.S
        )
        assert len(forms) == 2
        for form in forms:
            fields = dict(re.findall(r'name="([^"]+)" value="([^"]*)"', form))
            assert "has started" in text_of(console.submit("/send", "/billing", **fields))

    wait_until(lambda: "R3 Resettlement Mon 1 Oct" in read(web, "settlement", "/billing"))
    assert "R2 Indicative Thu 1 Nov 2018 Fri 9 Nov" in read(web, "settlement", "/billing")
