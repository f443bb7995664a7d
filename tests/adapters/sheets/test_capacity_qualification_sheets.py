import pytest

from gatebook.adapters.files.problems import SheetError
from gatebook.adapters.files.sources import DEFAULT_READING
from gatebook.adapters.sheets.capacity.qualification import read_applications, read_candidates

CANDIDATES = "unit,organisation,zone,kind,technology_class,capacity_mw,generator,variable\n"
APPLICATIONS = "auction,unit,candidate,existing_mw,first_energy\n"


@pytest.mark.parametrize(
    ("read", "text", "cause"),
    [
        (
            read_candidates,
            CANDIDATES + "a,cork,IE,variable,wind,5,,\n" * 2,
            "Row 2 has this unit and generator",
        ),
        (read_candidates, CANDIDATES + "a,cork,IE,aggregated,wind,5,,\n", "names a generator"),
        (read_candidates, CANDIDATES + "a,cork,IE,dispatchable,wind,5,,yes\n", "kind variable"),
        (
            read_candidates,
            CANDIDATES + "a,cork,IE,aggregated,wind,5,x,\na,cork,NI,aggregated,wind,5,y,\n",
            "Row 2 gives another",
        ),
        (
            read_applications,
            APPLICATIONS + "T-1,a,,5,\nT-1,b,a,5,\n",
            "Row 2 has this auction, candidate and generator",
        ),
        (
            read_applications,
            APPLICATIONS + "T-1,a,x,5,2018-01-01\nT-1,a,y,5,2018-01-02\n",
            "Row 2 gives another",
        ),
    ],
)
def test_rows_that_contradict_each_other_are_named(tmp_path, read, text, cause):
    (sheet := tmp_path / "sheet.csv").write_text(text)

    with pytest.raises(SheetError) as raised:
        read(sheet, DEFAULT_READING)

    (problem,) = raised.value.problems
    assert cause in problem.cause
