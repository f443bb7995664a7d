"""`send`, `import` and `credential`, against a running venue."""

import json
import re

import pytest

UNITS = "organisation,unit,zone,technology,capacity_mw,service,mw\n"
BIDS = "unit,zone,service,period,price,up_to_mw,divisible\n"
REQUIREMENTS = "service,period,zone,mw\n"


@pytest.fixture
def file(tmp_path):
    def write(text, name="sheet.csv"):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return write


@pytest.fixture
def at_venue(venue, command_line):
    return lambda *arguments: command_line(*arguments, "--dir", venue.path)


@pytest.fixture
def rows(at_venue):
    def show(view, *where):
        return json.loads(at_venue("show", view, "--format", "json", "--where", *where).out)["rows"]

    return show


def test_a_file_with_ids_can_be_sent_twice_and_a_refusal_gives_status_1(at_venue, file, book, rows):
    commands = [book.sell_as_json(price=2.1), book.sell_as_json(price=501)]
    path = file("# Two orders\n" + "\n".join(map(json.dumps, commands)))

    first, second = (at_venue("send", path, "--as", "cork", "--format", "json") for _ in range(2))

    answers = [(int(row["line"]), row["code"]) for row in json.loads(first.out)["answers"]]
    assert (first.status, answers) == (1, [(2, None), (3, "price_over_cap")])
    assert second.out == first.out
    assert [row["price"] for row in rows("orders", f"period={book.period}")] == ["2.10"]


def test_a_file_with_unreadable_lines_lists_them_and_sends_nothing(venue, at_venue, file, book):
    lines = [json.dumps(book.sell_as_json()), "{", json.dumps(book.sell_as_json(mw="NaN"))]
    before = len(venue.entries())

    result = at_venue("send", file("\n".join(lines)), "--as", "cork")

    assert (result.status, re.findall(r"line (\d)", result.err)) == (2, ["2", "3"])
    assert len(venue.entries()) == before


@pytest.mark.parametrize(
    "content",
    [
        "",
        "[]",
        '{"url": "", "venue": "v", "user": "u", "seed": ""}',
        '{"url": "", "venue": "v", "user": "u", "seed": "SUAB"}',
    ],
)
def test_a_bad_credentials_file_is_named(command_line, file, content):
    result = command_line("send", file(""), "--credentials", file(content, "key.json"))
    assert (result.status, "key.json is not a credentials file" in result.err) == (2, True)


def test_a_missing_file_or_user_or_a_bad_address_is_named(at_venue, file, tmp_path):
    for arguments, cause in (
        ([tmp_path / "absent"], "absent"),
        ([file(""), "--as", "nobody"], "nobody.json"),
        ([file(""), "--as", "../settings"], "lower-case"),
        ([file(""), "--url", "nats://127.0.0.1:port"], "127.0.0.1:port"),
    ):
        result = at_venue("send", *arguments)
        assert (result.status, cause in result.err) == (2, True)


def test_units_requirements_and_bids_are_imported(at_venue, file, rows):
    units = file(UNITS + "mayo,mayo-solar,IE,solar,30,RRS,20\nsligo,sligo-wind,IE,wind,9,RRS,5\n")
    for _ in range(2):
        assert at_venue("import", "units", units, "--new-organisations").status == 0
    assert at_venue("import", "requirements", file(REQUIREMENTS + "RRS,3,,15\n")).status == 0
    bids = file(BIDS + "mayo-solar,IE,RRS,3,1.50,5,yes\nmayo-solar,IE,RRS,3,2,12.5,no\n")
    assert at_venue("import", "bids", bids, "--as", "mayo", "--day", "2027-01-14").status == 0

    assert [row["mw"] for row in rows("qualifications", "unit=sligo-wind")] == ["5"]
    assert [(r["day"], r["mw"]) for r in rows("requirements", "service=RRS")] == [
        ("2027-01-13", "15")
    ]
    assert [(r["day"], r["price"], r["up_to_mw"]) for r in rows("bids", "unit=mayo-solar")] == [
        ("2027-01-14", "1.50", "5"),
        ("2027-01-14", "2.00", "12.5"),
    ]


@pytest.mark.parametrize(
    ("kind", "options", "lines"),
    [
        (
            "units",
            [],
            ["mayo,a,IE,wind,9,POR,5", "mayo,b,XX,wind,9,POR,5", "nobody,c,IE,wind,9,POR,5"],
        ),
        (
            "units",
            [],
            ["mayo,a,IE,wind,9,POR,5", "mayo,b,IE,wind,9,XYZ,5", "mayo,c,XX,wind,9,POR,5"],
        ),
        (
            "units",
            [],
            [
                "mayo,a,IE,wind,9,POR,5",
                "mayo,mayo-wind,NI,wind,200,POR,5",
                "mayo,c,XX,wind,9,POR,5",
            ],
        ),
        (
            "units",
            ["--new-organisations"],
            ["new,a,IE,wind,9,POR,5", "new,b,XX,wind,9,POR,5", "system-operator,c,IE,wind,9,POR,5"],
        ),
        ("requirements", [], ["POR,1,,10", "POR,49,,10", "POR,2,XX,10"]),
        (
            "bids",
            ["--as", "cork"],
            [
                "cork-battery,IE,POR,1,5,10,y",
                "cork-battery,IE,POR,2,501,10,y",
                "mayo-wind,IE,POR,1,5,10,y",
            ],
        ),
        (
            "bids",
            ["--as", "cork"],
            ["", "cork-battery,NI,POR,2,5,10,y", "nowhere,IE,POR,3,5,10,y"],
        ),
    ],
)
def test_a_bad_sheet_changes_nothing_and_lists_all_its_bad_rows(
    venue, at_venue, file, kind, options, lines
):
    header = {"units": UNITS, "requirements": REQUIREMENTS, "bids": BIDS}[kind]
    before = len(venue.entries())

    result = at_venue("import", kind, file(header + "\n".join(lines)), *options)

    assert result.status == 2
    assert set(re.findall(r"csv, row (\d)", result.err)) == {"3", "4"}, result.err
    assert len(venue.entries()) == before


def test_a_credential_is_issued_used_and_revoked(at_venue, command_line, file, tmp_path):
    key = tmp_path / "key.json"
    issued = at_venue("credential", "issue", "derry", "--output", key)
    use = ("send", file('{"type": "dassa.cancel_all"}'), "--credentials", key)
    assert (issued.status, command_line(*use).status) == (0, 0)

    kept = key.read_text()
    assert at_venue("credential", "issue", "derry", "--output", key).status == 2
    assert key.read_text() == kept

    assert at_venue("credential", "revoke", "derry", issued.out.split()[2]).status == 0
    after = command_line(*use)
    assert (after.status, "does not accept these credentials" in after.err) == (2, True)


def test_a_refused_issue_leaves_no_file(venue, at_venue):
    result = at_venue("credential", "issue", "nobody")
    assert (result.status, "no active user nobody" in result.err) == (2, True)
    assert not venue.directory.credentials("nobody").exists()


def test_the_last_operators_key_cannot_be_revoked(venue, at_venue):
    result = at_venue("credential", "revoke", "operator", venue.credentials("operator").id)
    assert (result.status, "no operator" in result.err) == (2, True)
