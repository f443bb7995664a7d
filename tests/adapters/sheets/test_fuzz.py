"""Damaged input gives a result or a clear refusal, and never a crash."""

import csv
import gzip
import io
import random
import re
import zipfile
from contextlib import suppress
from datetime import datetime, timedelta
from decimal import Decimal
from unittest.mock import patch

import pytest

from gatebook.adapters.commands import read_command
from gatebook.adapters.files.dates import meanings
from gatebook.adapters.files.numbers import written_number
from gatebook.adapters.files.text_files import text_rows
from gatebook.adapters.json_lines import read_json_lines
from gatebook.adapters.problems import UnusableError
from gatebook.adapters.reserve_xml.reading import read_document
from gatebook.adapters.reserve_xml.reasons import Code, fault
from gatebook.adapters.sheets.catalogue import KINDS
from tests.adapters.sheets.examples import FOLDER, as_text, as_workbook, meaning, respelt, rows_of

ODD = [
    *("", " ", "0", "-0", "-1", "1", "2", "301", "999999999", "9" * 30, "9" * 5000, "0.0000001"),
    *("1E999999999", "1E-999999999", "0E999999999", "1E999999999%", "5%", "%", "NaN", "inf"),
    *("1,250", "1.250", "(1)", "()", "€", "£5", "$5", "²", "\u0663", "\uff11", "53.3°", "TRUE"),
    *("0001-01-01", "9999-12-31", "2027-02-30", "2026-10-25 01:30", "2027-03-28 01:30", "24:00"),
    *("2027-01-12 24:00", "2027-01-12 10:00+99:99", "2027-01-12 10:00+00:07", "1971-01-01 00:00"),
    *("0001-01-01T00:00Z", "9999-12-31T23:59Z", "2027-01-12T23:00Z", "PT0M", "PT99999999999M"),
    *("All", "all cipu", "1;1", "2;;3", ";", "1;" * 900, "0;1", "NA", "N/A", "#N/A", "=1+1"),
    *('"', '""', "\0", "\n", "\r", "\ufeff", "\u202e", "{row}", "{0}", "%s", "<", "é" * 70),
]
JSON_ODD = ["null", "true", "[]", "{}", "-1", "1e999999999", "9" * 5000, '"\\ud800"', "[" * 5000]


def scrambled(chance, content):
    content = bytearray(content)
    for _ in range(chance.randint(1, 4)):
        at = chance.randrange(len(content) + 1)
        piece = chance.choice([b"", chance.randbytes(1), chance.choice(ODD).encode(), content[:at]])
        content[at : at + chance.choice([0, 1, 1, 9])] = piece
    return bytes(content)


def swapped(chance, text, pattern, values):
    for _ in range(chance.randint(1, 2)):
        found = chance.choice(list(re.finditer(pattern, text)))
        text = text[: found.start()] + chance.choice(values) + text[found.end() :]
    return text


def odd_rows(chance, kind):
    rows = rows_of(kind)[:8]
    for _ in range(chance.randint(1, 3)):
        row, other = chance.choice(rows[1:]), chance.choice(rows)
        place = chance.randrange(len(row))
        row[place] = chance.choice([chance.choice(ODD), chance.choice(ODD), other[place]])
        if chance.random() < 0.2:
            rows.append(list(row))
    return rows


def odd_workbook(chance, kind):
    sound = as_workbook(respelt(kind, rows_of(kind)[:4], lambda n, _: float(n), lambda at: at))
    stream = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(sound)) as given, zipfile.ZipFile(stream, "w") as made:
        for name in given.namelist():
            xml = given.read(name).decode()
            if name.endswith("sheet1.xml"):
                values = [*ODD[:22], "1E300", "-1E300", "2958466", "A0", "XFD1", "s", "d", "b", "e"]
                xml = swapped(chance, xml, r'(?<=<v>)[^<]*|(?<= [rst]=")[^"]*', values)
            made.writestr(name, xml)
    return scrambled(chance, sound) if chance.random() < 0.2 else stream.getvalue()


def sheet(chance, folder, kinds=tuple(KINDS)):
    kind, way = chance.choice(kinds), chance.random()
    if way < 0.1:
        content = odd_workbook(chance, kind)
    else:
        content = as_text(odd_rows(chance, kind), chance.choice(",,;\t"), quoting=int(way < 0.5))
        if kind == "flex-readings" and way > 0.7:
            content = gzip.compress(content, mtime=0)
        content = scrambled(chance, content) if way > 0.8 else content
    with suppress(UnusableError):
        meaning(kind, content)


def number(chance, folder):
    value = Decimal(chance.randint(-(10 ** chance.randint(1, 12)), 10**6)).scaleb(
        -chance.randint(0, 4)
    )
    mark, marks = chance.choice(
        [("point", ",."), ("point", "'."), ("comma", ".,"), ("comma", " ,")]
    )
    digits = f"{abs(value):,f}".translate(str.maketrans(",.", marks))
    negative = ["-{}", "({})", "{}-", "-€{}", "€-{}", "(€{})", "\u2212{} EUR"]
    text = chance.choice(negative if value < 0 else ["{}", "+{}", "£ {}", "{}\u00a0MW"]).format(
        digits
    )

    assert written_number(text).meanings[mark] == value
    written_number(scrambled(chance, text.encode()).decode(errors="ignore")[:2000])


def moment(chance, folder):
    at = datetime.fromisoformat("2000-01-01") + timedelta(minutes=chance.randrange(52_000_000))
    day = chance.choice(
        ["%Y-%m-%d", "%Y%m%d", "%d.%m.%y", "%d-%b-%y", "%A, %B %d, %Y", "%d/%m/%Y", "%m/%d/%y"]
    )
    text = at.strftime(day + chance.choice(["T%H:%M", " %H:%M:%S", ", %I:%M %p"]))

    assert meanings(text)["mdy" if day.startswith("%m") else "dmy"] == at
    meanings(scrambled(chance, text.encode()).decode(errors="ignore")[:2000])


def text_grid(chance, folder):
    delimiter, end = chance.choice(",;\t|"), chance.choice(["\n", "\r\n", "\r"])
    rows = [
        ["".join(chance.choices('a,;\t|"\r\n é', k=chance.randint(0, 4))) for _ in range(3)]
        for _ in range(4)
    ]
    text = as_text(rows, delimiter, lineterminator=end, quoting=csv.QUOTE_ALL).decode()

    with patch("gatebook.adapters.files.text_files.MEGABYTE", chance.randint(1, 40)):
        assert list(text_rows(text, delimiter)) == rows


def blocks(chance, folder):
    """Where one block of rows ends and the next starts makes no difference."""
    kind = chance.choice(["bids", "orders", "responses", "rates"])
    content = as_text(odd_rows(chance, kind), chance.choice(",;"), quoting=chance.randint(0, 1))

    def outcome(size):
        with patch("gatebook.adapters.files.rows.BLOCK_ROWS", size):
            try:
                return meaning(kind, content)
            except UnusableError as error:
                return str(error)

    assert outcome(chance.randint(1, 3)) == outcome(100)


def meter_file(chance, folder):
    sheet(chance, folder, ["flex-readings"])


def not_with(chance, folder):
    rows = rows_of("star-offers")
    for row in rows[1:]:
        words = ["1", "2", "3", "0", ";", ";", " ", ",", ".0", "All", "CIPU", "non-", "9" * 10]
        row[rows[0].index("not_with")] = "".join(chance.choices(words, k=chance.randint(0, 3)))
    with suppress(UnusableError):
        meaning(chance.choice(["star-offers", "star-fcr-offers"]), as_text(rows))


def xml(chance, folder):
    text = chance.choice(sorted((FOLDER.parent / "xml").iterdir())).read_text()
    content = swapped(chance, text, r"(?<=>)[^<\s]+(?=<)", ODD).encode()
    with suppress(type(fault(Code.UNREADABLE, ""))):
        read_document(scrambled(chance, content) if chance.random() < 0.2 else content)


def json_lines(chance, folder):
    lines = (FOLDER.parent / "day.jsonl").read_text().splitlines()
    line = chance.choice([each for each in lines if '"type"' in each])
    line = re.sub(r'"(at|as)": ?"[^"]*", ?', "", line)
    values = [*JSON_ODD, *(f'"{each}"' for each in ODD)]
    content = swapped(chance, line, r'(?<=[:\[]) ?("[^"]*"|[\w.]+)|$', values).encode()
    path = folder / "commands.jsonl"
    path.write_bytes(scrambled(chance, content) if chance.random() < 0.2 else content)
    with suppress(UnusableError):
        read_json_lines(path, read_command)


PARSERS = {sheet: 400, meter_file: 60, not_with: 40, xml: 150, json_lines: 150}
PARSERS |= {number: 300, moment: 300, text_grid: 100, blocks: 40}


@pytest.mark.parametrize("parser", PARSERS, ids=lambda parser: parser.__name__)
def test_damaged_input_is_read_or_refused(parser, tmp_path):
    for seed in range(PARSERS[parser]):
        parser(random.Random(seed), tmp_path)
