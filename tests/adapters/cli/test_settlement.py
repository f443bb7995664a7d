"""`statement` and `explain`, and the files that the first writes."""

import csv
import json
from contextlib import closing
from io import BytesIO, StringIO

import pytest
from pypdf import PdfReader
from python_calamine import CalamineWorkbook

from gatebook.adapters.statements import MEDIA_TYPES, write_statement
from gatebook.domain.dassa.settlement.runs import SettleMonth
from gatebook.domain.messages import Role
from gatebook.domain.parties import User
from gatebook.domain.shared.organisations import RegisterOrganisation
from gatebook.domain.shared.users import AddUser
from gatebook.projections.database import sqlite_url
from tests.projections.reading import Reader
from tests.settled_day import SettledDay
from tests.trading_day import DAY, refused

NAME = "=1+1 <script> **Łódź** Энерго 東京電力 전력 \u1200\u202e {nb}"
UNIT = "cork-كهرباء חשמל"


@pytest.fixture(scope="module")
def settled(tmp_path_factory):
    """Cork's indicative statement is S2, and its final one S4: 4 MW at 5, less 1 MW at 5."""
    day = SettledDay(tmp_path_factory.mktemp("settled"), "2027-01-30 09:00", DAY.replace(day=31))
    day.send(RegisterOrganisation("cork", NAME))
    day.send(AddUser("cork", "cork", Role.PARTICIPANT))
    day.award("athlone-gas", mw=10, price=5)
    day.sell("athlone-gas", mw=5, price="1.50")
    day.buy(UNIT, mw=5, price="1.50")
    day.lapse(UNIT, mw=1)
    day.notify(UNIT, 50)
    day.settle()
    day.send(SettleMonth(day.day))
    with day.log, closing(Reader(day, sqlite_url(day.directory.views))) as reader:
        reader.catch_up()
        yield reader


@pytest.fixture
def gatebook(settled, command_line):
    return lambda *arguments: command_line(*arguments, "--dir", settled.day.directory.path)


def pdf_text(gatebook, statement, path):
    assert gatebook("statement", statement, "--format", "pdf", "--output", path).status == 0
    text = " ".join(page.extract_text() for page in PdfReader(path).pages)
    # Text in the East Asian font prints well, but is extracted with NULs in between.
    return " ".join(text.replace("\0", "").split())


def test_a_statement_is_written_with_its_lines(gatebook):
    document = json.loads(gatebook("statement", "S4", "--format", "json").out)
    lines = list(csv.DictReader(StringIO(gatebook("statement", "s4", "--format", "csv").out)))

    assert (document["total"], document["invoice"]) == ("15.00", "INV-000002")
    assert [row["amount"] for row in lines] == ["0.00", "-5.00", "20.00", ""]
    assert [row["line"] for row in document["rows"]] == [row["line"] for row in lines]
    assert "total: 15.00" in gatebook("statement", "S4").out


def test_the_workbook_adds_a_summary_and_the_payments_that_are_not_settled(gatebook, tmp_path):
    gatebook("statement", "S4", "--format", "xlsx", "--output", tmp_path / "s.xlsx")
    book = CalamineWorkbook.from_path(tmp_path / "s.xlsx")
    sheets = {name: book.get_sheet_by_name(name).to_python()[1:] for name in book.sheet_names}

    assert dict(sheets["statement"])["participant"] == NAME
    assert [row[-1] for row in sheets["summary"]] == [-5, 20, "", 0]
    assert len(sheets["lines"]) == 4
    assert [row[5:] for row in sheets["secondary_payments"]] == [
        ["buyer", "athlone", 5, 1.5, -7.5, "reported, not settled"]
    ]


def test_the_invoice_has_its_particulars_and_keeps_names_as_text(gatebook, tmp_path):
    text = pdf_text(gatebook, "S4", tmp_path / "s.pdf")

    for part in (
        "Invoice INV-000002",
        "2027-01-01 to 2027-01-31",
        "15.00 EUR, payable by the system operator to cork",
        "final assignment 1 0.000 no amount",
        "Total 4 15.00",
        "availability declaration (2 lines, 2027-01-31)",
        "Reported, not settled",
        "-7.50",
        "=1+1 <script> **Łódź** Энерго",
        "東京電力",
        "[U+1200][U+202E] {nb}",
    ):
        assert part in text


def test_an_indicative_statement_says_that_it_is_not_an_invoice(gatebook, tmp_path):
    text = pdf_text(gatebook, "S2", tmp_path / "s.pdf")

    assert "not an invoice" in text
    assert "Due date" not in text


@pytest.mark.parametrize("file_format", MEDIA_TYPES)
def test_anothers_statement_is_refused_before_anything_is_written(settled, file_format):
    stream, viewer = BytesIO(), User("athlone", "athlone", Role.PARTICIPANT)
    with refused("statement_not_found"):
        write_statement(settled.views, viewer, "S4", file_format, stream)
    assert not stream.getvalue()

    write_statement(settled.views, viewer, "S3", file_format, stream)
    assert stream.getvalue()


def test_an_unknown_statement_leaves_the_output_file_alone(gatebook, tmp_path):
    (tmp_path / "kept").write_text("kept")
    result = gatebook("statement", "S9", "--format", "pdf", "--output", tmp_path / "kept")

    assert (result.status, (tmp_path / "kept").read_text()) == (2, "kept")
    assert "needs --output" in gatebook("statement", "S4", "--format", "pdf").err


def test_an_explanation_says_which_rows_each_step_rests_on(gatebook):
    steps = json.loads(gatebook("explain", "S4.3", "--format", "json").out)["steps"]
    trade = next(step for step in steps if step["step"] == "trade")

    assert (trade["id"], trade["view"], trade["where"]) == ("T1", "trades", "trade=T1")
    assert "= 20.00 EUR" in gatebook("explain", "S4.3").out
    assert gatebook("explain", "S4.9").status == 2
