"""`gatebook offer-report`."""

import pytest
from pypdf import PdfReader

from gatebook.adapters.offer_report import contents
from tests.star_week import MONTH, StarWeek, line


@pytest.fixture(scope="module")
def venue_and_entry(tmp_path_factory):
    """At the entry, `alpha` has one offer. Later it has 80, and the first excludes every other."""
    week = StarWeek(tmp_path_factory.mktemp("venue"))
    week.offer("alpha", line(R3_FLEX=(25, "2.50")), check=True)
    entry = week.state.core.seq
    more = (line("P", R3_FLEX=(5, "9.10"), not_with=(1,) * (n % 2)) for n in range(79))
    week.offer("alpha", *more)
    week.save()
    week.log.close()
    return week.directory.path, entry


@pytest.fixture
def report(command_line, venue_and_entry, tmp_path):
    def run(*options):
        file = tmp_path / "report.pdf"
        result = command_line(
            "offer-report", "--dir", venue_and_entry[0], "--output", file, *options
        )
        if result.status:
            assert not file.exists()
            return result.err
        return " ".join(" ".join(page.extract_text() for page in PdfReader(file).pages).split())

    return run


def test_a_report_shows_the_set_and_its_breaches_as_they_stood(report, venue_and_entry):
    text = report("--auction", MONTH, "--supplier", "alpha", "--seq", venue_and_entry[1])

    assert "25 at 2.50 No Rejected" in text
    assert "Obligation 1" in text
    assert "9.10" not in text


def test_a_long_list_of_exclusions_goes_below_the_table(report):
    assert "Offer 1 may not be combined with 3, 5, 7" in report()


@pytest.mark.parametrize(
    ("options", "cause"),
    [(("--auction", "R3-1999-01"), "R3-1999-01"), (("--last-day", "soon"), "must be a date")],
)
def test_a_bad_scope_is_refused_before_a_file_is_written(report, options, cause):
    assert cause in report(*options)


def test_a_pdf_of_too_many_offers_is_refused(report, monkeypatch):
    monkeypatch.setattr(contents, "MOST_PDF_OFFERS", 79)

    assert "79 offers at most" in report()
