import gzip
import io
import random
from datetime import UTC, datetime

import pytest
from xlsxwriter import Workbook

from gatebook.adapters.files.problems import SheetError
from gatebook.adapters.files.sources import ReadingOptions, Upload
from gatebook.adapters.sheets.flex import meter_text
from gatebook.adapters.sheets.flex.meter_readings import read_meter_file
from gatebook.domain.quantities import TIME

ESB = "MPRN,Meter Serial Number,Read Value,Read Type,Read Date and End Time\n"
LONG = "site,start,import_kwh\n"
AUTUMN = ["02:00", "01:30", "01:00", "01:30", "01:00", "00:30"]


def esb(rows, unit="kW", day="29-10-2023"):
    return ESB + "".join(
        f"10000000017,1,{value},Active {way} Interval ({unit}),{day} {clock}\n"
        for clock, value in rows
        for way, value in (("Import", value), ("Export", 0))
    )


def read(content, **options):
    """The file, and its net watts by site and UTC start."""
    upload = Upload("m.csv", content.encode() if isinstance(content, str) else content)
    with read_meter_file(upload, ReadingOptions(**options)) as file:
        return file, {
            (batch.sites[site], f"{TIME.datetime(start):%d %H:%M}"): watts
            for batch in file.batches()
            for site, start, watts in zip(
                batch.site, batch.starts_at.tolist(), batch.net_w, strict=True
            )
        }


def by_time(content, **options):
    return {start: watts for (_, start), watts in read(content, **options)[1].items()}


def problems(content, **options):
    with pytest.raises(SheetError) as raised:
        read(content, **options)
    return raised.value.problems


def test_kw_and_kwh_give_the_same_energy_for_the_half_hour_before_the_stamp():
    in_kw = by_time(esb([("18:00", "0.157")], "kW", "03-07-2023"))

    assert in_kw == by_time(esb([("18:00", "0.0785")], "kWh", "03-07-2023")) == {"03 16:30": 157}


@pytest.mark.parametrize("order", [list, reversed])
def test_row_order_tells_the_two_autumn_hours_apart(order):
    rows = order(list(zip(AUTUMN, [6, 5, 4, 3, 2, 1], strict=True)))

    assert by_time(esb(rows)) == {
        "28 23:00": 1000,
        "28 23:30": 2000,
        "29 00:00": 3000,
        "29 00:30": 4000,
        "29 01:00": 5000,
        "29 01:30": 6000,
    }


@pytest.mark.parametrize("absent", [1, 2, 3, 4])
def test_a_gap_in_the_autumn_hours_moves_no_other_reading(absent):
    rows = list(zip(AUTUMN, [6, 5, 4, 3, 2, 1], strict=True))

    assert by_time(esb(rows[:absent] + rows[absent + 1 :])).items() < by_time(esb(rows)).items()


def test_an_autumn_hour_that_order_cannot_place_is_a_gap_until_the_user_says():
    content = esb([("02:00", 4), ("01:30", 3), ("01:00", 2), ("00:30", 1)])
    file, _ = read(content)

    assert (file.unplaced, file.missing_half_hours) == (4, 4)
    assert by_time(content, repeated_hour="first")["29 00:00"] == 3000


def test_downloads_joined_end_to_end_give_each_reading_once():
    content = esb(zip(AUTUMN, [6, 5, 4, 3, 2, 1], strict=True))

    assert by_time(content * 2) == by_time(content)
    assert read(content * 2)[0].duplicates == 12


def test_a_blank_value_is_a_gap_and_export_is_taken_off():
    file, watts = read(
        "mprn;end;import_kw;export_kw\n"
        "a;2023-01-05 23:00;1,5;2\na;2023-01-05 23:30;;\na;2023-01-05 24:00;1;\n"
    )

    assert watts == {("a", "05 22:30"): -500, ("a", "05 23:30"): 1000}
    assert [gap.span.starts_at for gap in file.gaps] == [
        TIME.parse(datetime(2023, 1, 5, 23, tzinfo=UTC))
    ]


@pytest.mark.parametrize("quote", ["", '"'])
def test_a_shuffled_fleet_is_read_across_blocks_and_a_far_conflict_is_found(monkeypatch, quote):
    monkeypatch.setattr(meter_text, "BLOCK_CHARACTERS", 500)
    fleet = {(f"m{n}", f"05 {h:02}:00"): 2 * (n + h) for n in range(30) for h in range(10)}
    rows = [f"{quote}{s}{quote},2023-01-{t},{w / 2000}\n" for (s, t), w in fleet.items()]
    random.Random(1).shuffle(rows)

    assert read(gzip.compress((LONG + "".join(rows)).encode()))[1] == fleet
    (conflict,) = problems(LONG + "".join(rows) + rows[0].rpartition(",")[0] + ",9\n")
    assert (conflict.row, conflict.code) == (302, "conflicting_reading")
    assert "in row 2." in conflict.cause


@pytest.mark.parametrize("mprn", ["10000000017.0", '"10,000,000,017"', "10 000 000 017"])
def test_an_mprn_that_a_spreadsheet_wrote_as_a_number_is_the_same_meter(mprn):
    assert read(f"{LONG}{mprn},2023-01-05 10:00,1")[0].sites == ["10000000017"]


def test_a_workbook_is_read_like_text():
    content = io.BytesIO()
    with Workbook(content, {"default_date_format": "dd/mm/yyyy hh:mm"}) as workbook:
        sheet = workbook.add_worksheet()
        sheet.write_row(0, 0, ["site", "start", "import_kwh"])
        sheet.write_row(1, 0, [10000000017, datetime.fromisoformat("2023-01-05"), 1.234])

    assert read(content.getvalue())[1] == {("10000000017", "05 00:00"): 2468}


def test_every_bad_row_is_listed_with_its_column():
    found = problems(
        LONG + "a,2023-01-05 10:15,1\na,2023-03-26 01:00,1\n\na,2023-01-05 11:00,-1\n"
        ",2023-01-05 12:00,1\na,2023-01-05 13:00,1,5\na,2023-01-05 14:00,nan\na,2023-01-05,1\na\n"
    )

    assert [(each.row, each.column) for each in found] == [
        *[(2, "start"), (3, "start"), (5, "import_kwh"), (6, "site")],
        *[(7, None), (8, "import_kwh"), (9, "start"), (10, None)],
    ]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (LONG, "no readings"),
        ("a,b\n1,2\n", "no column for: site, start, import_kwh"),
        (ESB + "1,1,5,24 Hr Active Import Register (kWh),13-01-2023 00:00", "30-minute file"),
        (gzip.compress(LONG.encode() * 9)[:-9], "unfinished gzip"),
        (gzip.compress(LONG.encode() + b"a" * 2**21), "line of over"),
        (gzip.compress(LONG.encode() + (b" " * 9999 + b"\n") * 1500), "100 times its size"),
    ],
    ids=lambda each: each if isinstance(each, str) and len(each) < 20 else "",
)
def test_an_unusable_file_is_refused_with_its_cause(content, cause):
    assert cause in str(problems(content)[0])


def test_the_ten_homes_load_with_their_own_headers(shared):
    path = shared / "data" / "meters" / "ten-homes.csv.gz"
    rows = [line.split(",") for line in gzip.decompress(path.read_bytes()).decode().splitlines()]
    columns = ("site=customer_id", "start=reading_datetime", "import_kwh=general_supply_kwh")
    done = []

    with read_meter_file(
        path, ReadingOptions(column=columns, time_zone="UTC"), done.append
    ) as file:
        watts = sum(int(batch.import_w.sum()) for batch in file.batches())

    assert (len(file.sites), file.readings) == (10, len(rows) - 1)
    assert watts == sum(round(float(row[2]) * 2000) for row in rows[1:])
    assert done[-1] == path.stat().st_size
