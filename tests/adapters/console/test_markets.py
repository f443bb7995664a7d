"""A venue that holds every market but DASSA, all of them empty. A new market needs no edit here."""

import re
from contextlib import ExitStack
from html import unescape
from types import SimpleNamespace

import pytest

from gatebook.adapters.console.contents import PAGES
from gatebook.domain.messages import PEOPLE, Role
from gatebook.domain.parties import Technology
from gatebook.domain.shared.units import DefineZone, RegisterUnit, SuspendUnit
from gatebook.domain.venue import MARKETS
from gatebook.projections.catalogue import VIEWS
from tests.adapters.console.canary import OTHER_MARKETS, is_played
from tests.local_venue import LocalVenue
from tests.served import Served, wait_until
from tests.web import Web, text_of

SHOWN = [route for route in PAGES.routes if not route.is_action]


@pytest.fixture(scope="module")
def venue(tmp_path_factory):
    local = LocalVenue(tmp_path_factory.mktemp("venue"), "2027-01-11 09:00", OTHER_MARKETS)
    for role in (Role.PARTICIPANT, Role.REGULATOR, Role.NETWORK):
        local.party(role.value, role)
    if "IE" not in local.state.core.parties.zones:
        local.send(DefineZone("IE"))
    local.send(RegisterUnit("cork-gas", "participant", "IE", Technology.CONVENTIONAL, 9000))
    local.send(SuspendUnit("cork-gas", "Unpaid."))
    with Served.of(local, "--web", "--workers", "0") as served, ExitStack() as stack:
        web = Web(served)
        users = {role: stack.enter_context(web.console(role.value)) for role in PEOPLE}
        wait_until(lambda: users[Role.SETTLEMENT].get("/account").status_code == 200)
        yield SimpleNamespace(served=served, web=web, users=users)
        assert served.times_logged("request_failed") == 0


def links(page):
    found = map(unescape, re.findall(r'href="(/[^"#]*)', page.text))
    return {each for each in found if not each.startswith(("/static/", "/download/", "/log/"))}


def test_the_status_names_the_open_markets(venue):
    with venue.web.api("network") as api:
        assert api.get("/api/v1/status").json()["markets"] == OTHER_MARKETS


@pytest.mark.parametrize("role", PEOPLE)
def test_each_page_opens_to_its_roles_alone_and_links_to_none_that_is_closed(venue, role):
    client, linked, opened = venue.users[role], set(), {"/"}
    for route in SHOWN:
        if route.market == "dassa" or ("{" in route.path and not route.market):
            continue
        page = client.get(re.sub(r"\{.+?\}", "1", route.path))
        if role not in route.roles:
            assert page.status_code == 403, route.path
        elif route.menu:
            assert page.status_code == 200, route.path
            opened.add(route.path)
            linked |= links(page)
        else:
            assert page.status_code < 500, route.path
    for address in sorted(linked - opened):
        assert client.get(address, follow_redirects=True).status_code == 200, address


def test_no_markets_form_is_taken_without_its_sessions_token(venue):
    for route in PAGES.routes:
        if route.is_action and route.market not in ("", "dassa"):
            path = re.sub(r"\{.+?\}", "1", route.path)
            reply = venue.users[route.roles[0]].post(path, data={"_token": "another's"})
            assert (reply.status_code, "out of date" in reply.text) == (403, True), path


def test_each_view_of_an_empty_market_can_be_read(venue):
    with venue.web.api("operator") as api:
        for name in VIEWS:
            if not is_played(name):
                assert api.get(f"/api/v1/views/{name}").status_code == 200, name


@pytest.mark.parametrize("role", PEOPLE)
def test_the_front_page_is_the_first_of_an_open_market_that_the_role_may_see(venue, role):
    own = [r.path for r in SHOWN if r.menu and r.market in OTHER_MARKETS and role in r.roles]

    assert venue.users[role].get("/?seq=3").headers["location"] == f"{[*own, '/notices'][0]}?seq=3"


@pytest.mark.parametrize("market", OTHER_MARKETS)
def test_the_menu_unfolds_only_the_market_whose_page_is_open(venue, market):
    page = venue.users[Role.PARTICIPANT].get(f"/{market}/rules").text
    (unfolded,) = re.findall(r'<details name="market" open>(.*?)</details>', page, re.DOTALL)

    assert page.count('<details name="market"') == len(OTHER_MARKETS)
    assert set(re.findall(r'href="/(\w+)/', unfolded)) == {market}
    assert f'href="/{market}/rules" aria-current' in unfolded


def test_a_closed_markets_pages_and_sheets_say_that_it_is_not_open(venue):
    for address in ("/results", "/bids", "/template/bids"):
        page = venue.users[Role.OPERATOR].get(address)
        assert (page.status_code, "dassa is not open" in text_of(page)) == (404, True), address


async def test_a_network_user_is_refused_a_participants_feed_and_rows(venue):
    async with venue.served.bare("network") as network:
        feed = await network.ask("catch_up", {"start": {"seq": 1}, "organisation": "participant"})
        units = await network.ask("view", {"view": "units"})

    assert feed["refusal"]["code"] == "not_yours"
    assert units["rows"] == []


def test_the_operator_opens_a_further_market_once(venue):
    """It comes last. One of DASSA's zones is there already."""
    operator = venue.users[Role.OPERATOR]

    opened = operator.submit("/markets/open", on="/markets", market="dassa")
    again = operator.submit("/markets/open", on="/markets", market="dassa")

    assert "DASSA is open, on its preset rules." in text_of(opened)
    assert "/results" in links(opened)
    assert "open already" in text_of(again)
    assert operator.get("/").status_code == 200
    with venue.web.api("operator") as api:
        assert api.get("/api/v1/status").json()["markets"] == list(MARKETS)


def test_the_command_line_refuses_an_unknown_market_and_anothers_options(command_line, tmp_path):
    unknown = command_line("init", "--dir", tmp_path / "venue", "--market", "coal")
    misplaced = command_line("demo", "--market", OTHER_MARKETS[0], "--pricing", "zonal")

    assert (unknown.status, "no market 'coal'" in unknown.err) == (2, True)
    assert (misplaced.status, "for the demo of dassa" in misplaced.err) == (2, True)
    assert not (tmp_path / "venue").exists()
