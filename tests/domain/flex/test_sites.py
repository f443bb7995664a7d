from datetime import date, timedelta
from math import asin, cos, radians, sin, sqrt
from random import Random

import pytest
from msgspec.structs import replace

from gatebook.domain.flex.auctions import SitesQualify
from gatebook.domain.flex.holdings import Holdings
from gatebook.domain.flex.places import SiteKind, qualifier
from gatebook.domain.flex.sites import RegisterSites, ReleaseSites, SitesReleased
from gatebook.engine.snapshots import restore
from tests.flex_winter import STATION, TSO, meter
from tests.qualifying import refused


def january(day):
    return date(2027, 1, day)


def holders(winter, *days):
    return [getattr(winter.flex.tenure_on("1", january(day)), "provider", "") for day in days]


@pytest.fixture
def rivals(winter):
    winter.provider("shannon", meter("1"))
    winter.provider("liffey")
    return winter


def test_a_meter_that_is_held_cannot_be_taken_and_its_holder_is_not_named(rivals):
    refusal = rivals.refusal(RegisterSites((meter("1"),)), by="liffey")

    assert "another provider holds it" in refusal.message
    assert "shannon" not in refusal.message


def test_a_released_meter_can_be_taken_from_that_day_and_no_sooner(rivals):
    rivals.send(ReleaseSites(("1",), january(10)), by="shannon")

    assert rivals.refusal(RegisterSites((meter("1"),), january(9)), by="liffey")
    rivals.send(RegisterSites((meter("1"),), january(11)), by="liffey")

    assert holders(rivals, 3, 4, 9, 10, 11) == ["", "shannon", "shannon", "", "liffey"]


def test_the_operator_moves_a_meter_from_a_day_and_the_loser_is_told(rivals):
    rivals.send(RegisterSites((meter("1"),), january(10), "liffey"))

    assert holders(rivals, 9, 10) == ["shannon", "liffey"]
    assert rivals.logged(SitesReleased) == [SitesReleased("shannon", january(10), ("1",))]


def test_an_earlier_release_leaves_the_next_providers_tenure_standing(rivals):
    rivals.send(RegisterSites((meter("1"),), january(10), "liffey"))
    rivals.send(ReleaseSites(("1",), january(7)), by="shannon")

    assert holders(rivals, 6, 7, 10) == ["shannon", "", "liffey"]
    assert rivals.refusal(RegisterSites((meter("1"),), january(8)), by="shannon")


def test_a_provider_can_give_up_a_meter_before_it_arrives(rivals):
    rivals.send(RegisterSites((meter("1"),), january(10), "liffey"))
    rivals.send(ReleaseSites(("1",)), by="liffey")

    assert holders(rivals, 9, 10) == ["shannon", ""]


def test_nobody_changes_today_or_releases_what_is_anothers(rivals):
    assert rivals.refusal(RegisterSites((meter("1"),), january(4), "liffey")).code == "bad_site"
    assert rivals.refusal(ReleaseSites(("1",), january(4)), by="shannon").code == "bad_site"
    assert rivals.refusal(ReleaseSites(("1",)), by="liffey").code == "bad_site"
    assert rivals.refusal(ReleaseSites(("1",), None, "shannon"), by="liffey").code == "not_yours"


@pytest.mark.parametrize(
    ("sites", "day", "words"),
    [
        ([], None, "the list is empty"),
        ([meter("2"), meter("2")], None, "given twice"),
        ([meter(str(n)) for n in range(1001)], None, "1000 in one command"),
        ([meter("2"), meter("3", latitude_ppm=81_000_000)], None, "3 needs a latitude"),
        ([meter("2", kind=SiteKind.UNIT)], None, "capacity is above 0"),
        ([meter("2", export_kw=-1)], None, "capacity is above 0"),
        ([meter("2", import_kw=2**62)], None, "up to 100,000 MW"),
        ([meter("2")], january(3), "from 2027-01-04 on"),
        ([meter("2")], date.max, "over 92 days away"),
    ],
)
def test_one_bad_site_refuses_the_whole_list(rivals, sites, day, words):
    with refused(words):
        rivals.send(RegisterSites(tuple(sites), day), by="liffey")

    assert list(rivals.flex.tenures) == ["1"]


def test_each_provider_is_told_how_many_of_its_sites_qualify(winter):
    far = meter("far", latitude_ppm=STATION.latitude_ppm + 50_000)
    winter.provider("shannon", meter("1"), meter("2", consent=False), far)
    winter.provider("liffey", replace(far, id="3"))
    winter.auction()
    winter.auction(by=TSO)

    assert winter.logged(SitesQualify) == [
        SitesQualify("F1", "shannon", 1, 12),
        SitesQualify("F2", "shannon", 2, 24),
        SitesQualify("F2", "liffey", 1, 12),
    ]


def haversine_metres(*places):
    (north, east), (up, over) = (
        (radians(each.latitude_ppm / 1e6), radians(each.longitude_ppm / 1e6)) for each in places
    )
    half = sin((up - north) / 2) ** 2 + cos(north) * cos(up) * sin((over - east) / 2) ** 2
    return 2 * 6_371_008 * asin(sqrt(half))


@pytest.mark.parametrize("radius", [500, 5000, 20_000])
def test_a_site_qualifies_within_the_radius_by_haversine_to_a_thousandth(radius):
    random, station = Random(radius), replace(STATION, radius_metres=radius)
    holdings, qualifies, inside = Holdings(), qualifier(station), 0
    for number in range(3000):
        north, east = (random.randint(-reach * radius, reach * radius) for reach in (10, 16))
        place = {"latitude_ppm": 53_300_000 + north, "longitude_ppm": -6_800_000 + east}
        site = meter(str(number), **place)
        share = haversine_metres(station, site) / radius
        if abs(share - 1) > 0.001:
            assert qualifies(site) == (share < 1)
            holdings.set(site.id, [(january(1), "shannon", site)])
            inside += share < 1

    assert holdings.total("shannon", station, january(1)).sites == inside > 1000


def test_the_columns_agree_with_the_tenures_through_moves_and_a_restart(rivals):
    random, names = Random(1), ("shannon", "liffey")
    for _ in range(200):
        day, name, who = january(random.randint(5, 20)), random.choice("1234"), random.choice(names)
        site = meter(name, consent=random.random() < 0.8, import_kw=random.randint(1, 20))
        moves = [RegisterSites((site,), day, who), ReleaseSites((name,), day, who)]
        rivals.refusal(random.choice(moves))
    rivals.save()

    for flex in (rivals.flex, restore(rivals.log).venue.state.flex):
        for who in names:
            pool = flex.holdings.in_area(who, None, january(3), january(25))
            for day in (january(3) + timedelta(n) for n in range(23)):
                tenures = filter(None, (flex.tenure_on(name, day) for name in flex.tenures))
                sites = [each.site for each in tenures if each.provider == who]
                held = [each.import_kw for each in sites if each.consent]
                assert pool.on(day) == (len(held), sum(held), 0)
