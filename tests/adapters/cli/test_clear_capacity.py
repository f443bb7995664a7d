import json
import random
from pathlib import Path

import pytest

EXAMPLES = Path(__file__).resolve().parents[3] / "examples/sheets"
OFFERS = "unit,area,price,up_to_mw,flexible,new,years\n"


@pytest.fixture
def clear(tmp_path, command_line):
    """Clears the example, with any of its sheets replaced."""

    def call(*flags, status=0, **texts):
        for name in ("offers", "demand", "constraints"):
            path = tmp_path / f"{name}.csv"
            path.write_text(
                texts.get(name) or (EXAMPLES / f"capacity-auction-{name}.csv").read_text()
            )
            flags += (f"--{name}", path)
        result = command_line("clear", "capacity", *flags, "--format", "json")
        assert result.status == status, result.err
        return result.err if status == 2 else json.loads(result.out) | {"notes": result.err}

    return call


def awards(result):
    return [
        (each["unit"], int(each["step"]), each["mw"], each["price"]) for each in result["awards"]
    ]


def test_the_example_clears_as_the_docs_work_it_out(clear):
    result = clear()
    assert (result["price"], result["welfare"]) == ("40000.00", "88250000.00")
    assert (result["status"], result["gap"]) == ("optimal", "0")
    assert awards(result) == [
        ("antrim-gas", 1, "250", "40000.00"),
        ("cork-gas", 1, "300", "40000.00"),
        ("cork-gas", 2, "100", "40000.00"),
        ("dublin-demand", 1, "50", "60000.00"),
        ("dublin-gas", 1, "200", "40000.00"),
        ("mayo-wind", 1, "100", "40000.00"),
    ]
    assert result["unmet"] == [{"area": "NI", "required_mw": "300", "mw": "50"}]


@pytest.mark.parametrize("design", ["enduring", "interim"])
def test_the_order_of_rows_does_not_matter(clear, design):
    tied = "".join(f"u{n},,40000,30,no,,\nu{n},,40000,{40 + n % 3},yes,,\n" for n in range(40))
    sheets = {
        n: (EXAMPLES / f"capacity-auction-{n}.csv").read_text() for n in ("demand", "constraints")
    }
    sheets["offers"] = OFFERS + tied + "d,Dublin,50000,300,yes,,\n"
    expected, rng = clear("--design", design, **sheets), random.Random(1)
    for name, text in sheets.items():
        header, *rows = text.splitlines()
        sheets[name] = "\n".join([header, *rng.sample(rows, len(rows))])
    assert clear("--design", design, **sheets) == expected
    assert awards(clear("--design", design, "--seed", "9", **sheets)) != awards(expected)


def test_a_result_with_no_proof_gives_its_gap_and_exit_status_1(clear):
    offers = OFFERS + "a,,10,800,yes,,\nb,,20000,500,no,,\n"
    result = clear("--time-limit", "1e-9", offers=offers, status=1)
    assert (result["status"], result["optimal"]) == ("time_limit", False)
    assert float(result["gap"]) > 0
    assert "Not proven optimal" in result["notes"]


def test_a_constraint_on_an_area_with_no_offer_is_noted(clear):
    assert "'Dubln', but no offer" in clear(constraints="area,mw\nDubln,5")["notes"]


def test_every_bad_row_is_listed_with_its_file_and_rule(clear):
    rows = ["a,,5,10,yes,,", "a,,6,20,no,,", "b,,5,10,no,,", "b,,4,20,no,,", "c,,5,10,no,no,3"]
    rows += ["d,IE,5,10,no,,", "d,NI,5,10,no,,", *(f"e,,5,{mw},no,," for mw in range(1, 7))]
    listed = clear(
        offers=OFFERS + "\n".join(rows),
        demand="mw,price\n5,10\n20,30",
        constraints="area,mw,within\nA,1,B\nB,-1,A\nA,2,",
        status=2,
    )
    for problem in [
        "offers.csv, row 3, column flexible: The offer of a breaks a rule: step 2 is inflexible",
        "offers.csv, row 5, column price: The offer of b breaks a rule: price must not fall",
        "offers.csv, row 6, column years: The offer of c breaks a rule: existing capacity",
        "offers.csv, row 8, column area: Row 7 gives another area, and the two must agree",
        "offers.csv, row 8, column up_to_mw: The offer of d breaks a rule: volume must rise",
        "offers.csv, row 14: The offer of e breaks a rule: it needs 1 to 5 steps, and has 6",
        "demand.csv, row 2, column mw: The demand curve must start at 0 MW",
        "demand.csv, row 3, column price: The demand curve must not rise",
        "constraints.csv, row 2, column within: This puts 'A' within itself",
        "constraints.csv, row 3, column mw: The minimum must be 0 MW or more",
        "constraints.csv, row 4, column area: Row 2 has this area already",
    ]:
        assert problem in listed


def test_a_demand_curve_needs_two_corners(clear):
    assert "needs 2 to 50 corners" in clear(demand="mw,price\n0,10", status=2)


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--clearance-ratio 90", "from 0 to 1"),
        ("--clearance-ratio most", "not a finite number"),
        ("--clearance-ratio 0.9 --design interim", "enduring design only"),
        ("--time-limit 0", "above 0 seconds"),
    ],
)
def test_a_flag_that_cannot_be_used_is_named(clear, flags, cause):
    assert cause in clear(*flags.split(), status=2)
