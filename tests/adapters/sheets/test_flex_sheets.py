import pytest

from gatebook.adapters.files.problems import SheetError
from gatebook.adapters.files.sources import DEFAULT_READING, Upload
from gatebook.adapters.sheets.flex.places import read_sites


def sites_in(*rows):
    text = "\n".join(("site,latitude,longitude,consent", *rows))
    read = read_sites(Upload("sites.csv", text.encode()), DEFAULT_READING)
    return [site for row in read for site in row.command.sites]


def test_coordinates_are_read_to_the_nearest_millionth_of_a_degree():
    (site,) = sites_in("00000000001,53.30000049,-6.8000016,yes")

    assert (site.id, site.latitude_ppm, site.longitude_ppm) == (
        "00000000001",
        53_300_000,
        -6_800_002,
    )


def test_every_bad_row_is_named():
    with pytest.raises(SheetError) as refused:
        sites_in("1,53.3,-6.8,yes", "1,53.3,-6.8,yes", "2,734500.5,-6.8,yes", "3,53.3,-6.8,")

    problems = sorted((each.row, each.column) for each in refused.value.problems)
    assert problems == [(3, "site"), (4, "latitude"), (5, "consent")]
