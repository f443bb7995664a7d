"""No what-if command takes two spellings of one name for two things without a word."""

import json

import pytest
import structlog

from gatebook.adapters.logs import log_to_standard_error
from tests.adapters.sheets.examples import FOLDER

DASSA = "clear dassa --bids @bids --requirements @requirements"
CAPACITY = (
    "clear capacity --offers @capacity-auction-offers --demand @capacity-auction-demand "
    "--constraints @capacity-auction-constraints"
)
BASELINE = "baseline @flex-readings --start 2027-01-12T17:00 --end 2027-01-12T18:00 --meter ab"


@pytest.fixture
def run(command_line, tmp_path):
    """Runs on the examples, with a row added to one."""
    log_to_standard_error()

    def call(command, kind, row):
        added = tmp_path / "added.csv"
        added.write_text((FOLDER / f"{kind}.csv").read_text() + row)
        words = [added if word == f"@{kind}" else word for word in command.split()]
        return command_line(
            *(FOLDER / f"{word[1:]}.csv" if str(word)[0] == "@" else word for word in words)
        )

    yield call
    structlog.reset_defaults()


@pytest.mark.parametrize(
    ("command", "kind", "row", "advice"),
    [
        (DASSA, "requirements", "POR,2,ni,1", "zone:ni=NI"),
        (DASSA, "bids", "Mayo-Wind,IE,POR,2,1,1,yes", "unit:Mayo-Wind=mayo-wind"),
        (CAPACITY, "capacity-auction-offers", "x,ie,1,1,yes", "area:ie=IE"),
        (CAPACITY, "capacity-auction-offers", "Cork-gas,IE,1,1,yes", "unit:Cork-gas=cork-gas"),
        (CAPACITY, "capacity-auction-constraints", "ni,1,", "area:ni=NI"),
        (CAPACITY, "capacity-auction-constraints", "Cork,1,Ie.", "within:Ie.=IE"),
        (
            "check star --offers @star-offers",
            "star-offers",
            "Meuse-hydro,9,BASE,10,5,,,no",
            "supplier:Meuse-hydro=meuse-hydro",
        ),
        (
            "clear flex --mw 1 --bids @flex-bids",
            "flex-bids",
            "a b,1,1\nA  b,1,1",
            "provider:A  b=a b",
        ),
        (
            "clear curtailment --orders @curtailment-orders",
            "curtailment-orders",
            "sell,KENDAL-WIND,1,1,1",
            "resource:KENDAL-WIND=kendal-wind",
        ),
        ("match @orders", "orders", "place,x,Lee,buy,5,1,GTC", "participant:Lee=lee"),
        (BASELINE, "flex-readings", "ab,2027-01-12 17:00,1\nAB,2027-01-12 17:30,1", "site:AB=ab"),
    ],
)
def test_a_second_spelling_of_a_place_is_refused_and_one_of_an_id_is_warned_of(
    run, command, kind, row, advice
):
    result = run(command, kind, row)

    is_place = advice.startswith(("zone:", "area:", "within:"))
    assert ("elsewhere" in result.err, "kept_apart" in result.err) == (is_place, not is_place)
    assert advice in result.err
    # The made-up meters have too few readings for a baseline.
    assert (result.status == 2) is (is_place or command == BASELINE)


def test_a_translated_area_counts_towards_its_constraint(run):
    command = f"{CAPACITY} --translate area:ni=NI --format json"

    result = run(command, "capacity-auction-offers", "lagan-gas,ni,1,50,yes")

    assert json.loads(result.out)["unmet"] == []


@pytest.mark.parametrize("bundle", ["fast=FFR+POR", "FAST=FFR:Dynamic+POR"])
def test_a_bundle_must_spell_names_as_the_sheets_do(run, bundle):
    result = run(f"{DASSA} --bundle {bundle}", "requirements", "FAST,1,,1")

    assert result.status == 2
    assert "is spelt" in result.err


def test_order_ids_may_differ_in_case_alone(run):
    result = run("match @orders --format json", "orders", "place,S3,lee,sell,1300,1,GTC")

    assert [each["order"] for each in json.loads(result.out)["book"]][-2:] == ["s3", "S3"]
