"""Every route, as every role. The routes, views and commands come from the application's tables.

A new path parameter or a new required field fails here until it is given a value, in `addresses`
or in `attempts.fields`. That is for DASSA and what is shared. The other markets are open and empty,
so their routes meet the entrance, forged forms and nonsense here. test_markets.py walks them.
"""

import re
from contextlib import ExitStack
from html import unescape
from itertools import product
from types import SimpleNamespace
from urllib.parse import quote, urlencode

import pytest
from litestar import Router

from gatebook.adapters.commands import PUBLIC_COMMANDS
from gatebook.adapters.console.contents import PAGES
from gatebook.adapters.console.site import console_router
from gatebook.adapters.http import probes
from gatebook.adapters.http.api.router import api_router
from gatebook.adapters.sheets.catalogue import IMPORTABLE
from gatebook.adapters.vault.passes import Kind
from gatebook.domain.messages import Role
from gatebook.projections.catalogue import VIEWS
from tests.adapters.console import canary
from tests.adapters.console.attempts import OWNED_VIEWS, PLAYED_VIEWS, Untouched, commands, form
from tests.adapters.console.canary import BIDDING, SETTLED, TRADING, UNIT, everything_in, is_played
from tests.served import Served, wait_until
from tests.web import Web, text_of

ROLES = {
    "operator": Role.OPERATOR,
    "canary": Role.PARTICIPANT,
    "mayo": Role.PARTICIPANT,
    "settlement": Role.SETTLEMENT,
    "auditor": Role.AUDITOR,
    "regulator": Role.REGULATOR,
    "network": Role.NETWORK,
    "nobody": None,
}
ROUTES = sorted(
    (method, route.path_format)
    for route in Router(
        "/", route_handlers=[api_router(), console_router(), *probes.HANDLERS]
    ).routes
    for method in route.methods - {"OPTIONS", "HEAD"}
)
OPEN_TO_ANYONE = {
    *(("GET", path) for path in ("/health", "/ready", "/metrics", "/api/v1/openapi.json")),
    *(("GET", path) for path in ("/library/plotly.js", "/static/{file_path}")),
    *product(("GET", "POST"), ("/sign-in", "/welcome")),
    *(("POST", path) for path in ("/api/v1/sessions", "/api/v1/password")),
}
CONSOLE = {
    ("POST" if route.is_action else "GET", route.path.replace(":str", "")): route
    for route in PAGES.routes
}
READS = [path for method, path in ROUTES if method == "GET" and is_played(path)]
ACTIONS = [path for method, path in CONSOLE if method == "POST"]
PLAYED_COMMANDS = list(filter(is_played, PUBLIC_COMMANDS))
PLAYED_SHEETS = list(filter(is_played, IMPORTABLE))
SEALED = canary.figures(canary.SEALED_PRICE, canary.SEALED_MW)
NONSENSE = ("\0", "9" * 30, "-1", "'\"<\N{RIGHT-TO-LEFT OVERRIDE}%s{0}", "0001-01-01", "9999-12-31")


@pytest.fixture(scope="module")
def venue(tmp_path_factory):
    day, statement = canary.play(tmp_path_factory.mktemp("venue"))
    moment = day.state.core.seq
    with Served.of(day, "--web") as served, ExitStack() as stack:
        web = Web(served)
        users = {name: stack.enter_context(signed_in(web, name)) for name in ROLES}
        wait_until(lambda: users["canary"].get(f"/statements/{statement}").status_code == 200)
        details = {"email": "canary@example.com", "phone": "+353870000000"}
        users["canary"].submit("/account/contact", **details).raise_for_status()
        users["canary"].submit("/account/tokens", name="canary-token", days=1).raise_for_status()
        yield SimpleNamespace(
            web=web, users=users, statement=statement, moment=moment, entries=served.entries
        )
        assert served.times_logged("request_failed") == 0


def signed_in(web, user):
    """To the console and to the API at once."""
    if ROLES[user] is None:
        return web.anonymous()
    cookies = {web.cookie: web.secret(user, Kind.SESSION)}
    bearer = {"Authorization": f"Bearer {web.secret(user, Kind.TOKEN)}"}
    return web.anonymous(cookies=cookies, headers=bearer)


def addresses(venue, path):
    """The path, with each thing of Canary's, and each view or kind, that can go in it."""
    if "{" not in path:
        return [path]
    if not is_played(path):
        return [re.sub(r"\{\w+\}", "1", path)]
    subjects = [venue.statement, f"{venue.statement}.1", f"{venue.statement}.2", "T1"]
    start, _, end = re.split(r"\{(\w+)\}", path)
    values = {
        "/static/": ["console.js"],
        "/users/": ["canary", "canary-night"],
        "/applications/": ["A1"],
        "/log/": [venue.moment],
        **dict.fromkeys(("/commands/", "/api/v1/commands/"), PLAYED_COMMANDS),
        **dict.fromkeys(("/statements/", "/api/v1/statements/"), subjects[:1]),
        **dict.fromkeys(("/explain/", "/api/v1/explanations/"), subjects),
        **dict.fromkeys(("/records/", "/download/", "/api/v1/views/"), PLAYED_VIEWS),
        **dict.fromkeys(("/template/", "/upload/", "/api/v1/sheets/"), PLAYED_SHEETS),
    }
    return [f"{start}{value}{end}" for value in values[start]]


def variants(venue, path):
    """The ways to ask for one address that name nothing of Canary's."""
    past = [{"seq": venue.moment}, {"as_of": "2027-02-01T14:00:00+00:00"}]
    if "statements/" in path and path.endswith(("download", "{id}")):
        return [{"format": each} for each in ("csv", "xlsx", "pdf")]
    if path == "/download/{view}":
        return [{"format": "xlsx"}, past[0]]
    if path == "/api/v1/dassa/xml/results":
        return [{"auction": TRADING}]
    if path == "/api/v1/views/{name}":
        return [{}, past[1]]
    if ("GET", path) not in CONSOLE or path.startswith(("/records/", "/template/")):
        return [{}]
    if "{" in path:
        return [{}, *past]
    return [{"day": BIDDING}, {"day": SETTLED} | past[0], {"day": TRADING, "period": 39} | past[1]]


def walk(venue, user):
    """All that the user is shown, by address, with the records that each explanation links to."""
    seen, client = {}, venue.users[user]
    waiting = [
        f"{address}?{urlencode(query)}"
        for path in READS
        if ("GET", path) not in OPEN_TO_ANYONE
        for address in addresses(venue, path)
        for query in variants(venue, path)
    ]
    for address in waiting:
        if address not in seen:
            response = client.get(address)
            assert response.status_code in (200, 403, 404), (address, response.text)
            seen[address] = everything_in(response)
            waiting += map(unescape, re.findall(r'href="(/records/[^"]+)"', seen[address]))
    return seen


def where(seen, pattern):
    return {address.split("?")[0] for address, text in seen.items() if re.search(pattern, text)}


def with_winning_price(seen):
    found = where(seen, canary.figures(canary.WINNING_PRICE))
    return {each for each in found if each != "/results" and not each.endswith("/bid_stack")}


def test_the_walk_shows_the_owner_its_data_of_every_kind(venue):
    seen = walk(venue, "canary")

    for view in OWNED_VIEWS:
        assert "canary" in seen[f"/api/v1/views/{view}?"], view
        assert "canary" in seen[f"/download/{view}?format=xlsx"], view
    assert "canary" in seen[f"/statements/{venue.statement}/download?format=pdf"]
    assert where(seen, SEALED) >= {"/bids", "/download/bids", "/api/v1/views/bids"}
    assert where(seen, "canary@example.com") == {"/account", "/api/v1/contact-details"}
    assert any(each.startswith("/explain/") for each in with_winning_price(seen))
    assert not where(seen, "(?i)mayo")


def test_another_participant_sees_none_of_it(venue):
    seen = walk(venue, "mayo")

    assert where(seen, "mayo-gas") >= {"/register", "/units", "/download/positions"}
    assert not where(seen, "(?i)canary|353870000000") - {"/users/canary", "/users/canary-night"}
    assert not where(seen, SEALED)
    assert not with_winning_price(seen)


def test_a_network_user_sees_what_is_public_and_nothing_of_any_participants(venue):
    seen = walk(venue, "network")

    assert "POR" in seen["/api/v1/views/results?"]
    assert not where(seen, "(?i)canary|mayo|353870000000") - {
        "/users/canary",
        "/users/canary-night",
    }
    assert not where(seen, SEALED)
    assert not with_winning_price(seen)


def test_a_regulator_sees_sealed_bids_and_may_open_all_that_an_auditor_may(venue):
    assert re.search(SEALED, venue.users["regulator"].get("/api/v1/views/bids").text)
    closed = [
        r.path for r in PAGES.routes if Role.AUDITOR in r.roles and Role.REGULATOR not in r.roles
    ]
    assert not closed


def test_settlement_sees_no_sealed_bid_and_no_contact_details(venue):
    seen = walk(venue, "settlement")

    assert where(seen, UNIT) >= {"/register", "/explain/T1", f"/statements/{venue.statement}"}
    assert not where(seen, SEALED)
    assert not with_winning_price(seen)
    assert not where(seen, "canary@example.com|353870000000|canary-token")


def test_naming_anothers_things_is_answered_as_naming_what_does_not_exist(venue):
    absent = {"canary": "nobody", venue.statement: "S987", "T1": "T987", "A1": "A987"}
    named = {"unit": UNIT, "organisation": "canary", "amend": "canary-order", "search": "canary"}
    asked = [
        f"{address}?{urlencode(named | {'day': BIDDING}) if ('GET', path) in CONSOLE else ''}"
        for path in READS
        if ("GET", path) not in OPEN_TO_ANYONE and not re.search("{(view|name|kind)}", path)
        for address in addresses(venue, path)
    ]
    for view in OWNED_VIEWS:
        columns = {"organisation": "canary", "unit": UNIT, "seller": "canary", "proposer": "canary"}
        asked.append(f"/download/{view}?search=canary")
        asked += [
            f"/api/v1/views/{view}?{column}={value}"
            for column, value in columns.items()
            if column in VIEWS[view].filters
        ]

    def swapped(text):
        return re.sub(rf"\b({'|'.join(absent)})\b", lambda found: absent[found[0]], text)

    def answer(address):
        response = venue.users["mayo"].get(address)
        return response.status_code, swapped(re.sub(r'name="_id" value="[^"]*"', "", response.text))

    for address in asked:
        if address != swapped(address):
            assert answer(address) == answer(swapped(address)), address


@pytest.mark.parametrize("user", ROLES)
def test_a_page_opens_to_the_roles_that_it_names_and_to_no_others(venue, user):
    for (method, path), route in CONSOLE.items():
        if method == "GET" and is_played(path):
            response = venue.users[user].get(addresses(venue, path)[0])
            if user == "nobody":
                assert response.status_code == (401 if route.live else 303), path
            elif ROLES[user] not in route.roles:
                assert response.status_code == 403, path
            elif user in ("operator", "auditor", "regulator"):
                assert response.status_code == 200, path


def test_nobody_gets_past_the_entrance(venue):
    before = len(venue.entries())
    for method, path in ROUTES:
        response = venue.users["nobody"].request(method, addresses(venue, path)[0])
        if (method, path) not in OPEN_TO_ANYONE:
            assert response.status_code in (303, 401), path
        assert response.status_code < 500, path
        assert response.is_redirect or "canary" not in response.text, path
    assert len(venue.entries()) == before


def token_of(client):
    return re.search(r'name="_token" value="([^"]+)"', client.get("/account").text)[1]


def test_an_action_needs_its_role_and_the_sessions_own_form_token(venue):
    before = len(venue.entries())
    tokens = {user: token_of(venue.users[user]) for user, role in ROLES.items() if role}
    for path in ACTIONS:
        address, roles = addresses(venue, path)[0], CONSOLE["POST", path].roles
        permitted = next(user for user in tokens if ROLES[user] in roles)
        for wrong in ({}, {"_token": tokens["mayo"]}):
            response = venue.users[permitted].post(address, data=form(venue) | wrong)
            assert (response.status_code, "not ours" in response.text) == (403, True), path
        for user, token in tokens.items():
            if ROLES[user] not in roles and user != "canary":
                response = venue.users[user].post(address, data=form(venue) | {"_token": token})
                assert response.status_code == 403, (user, path)
    assert len(venue.entries()) == before


def test_no_command_of_anothers_touches_what_canary_has(venue):
    sent = list(commands(venue))
    assert {each["type"] for each in sent} == set(PLAYED_COMMANDS)

    def codes(user, query=""):
        answers = (
            venue.users[user].post(f"/api/v1/commands/{c['type']}{query}", json=c) for c in sent
        )
        refusals = ((each.json().get("refusal") or {}).get("code") for each in answers)
        return dict(zip((each["type"] for each in sent), refusals, strict=True))

    # The same commands would work for their owner, so it is for their sender that they fail.
    for_owner = codes("canary", "?check=true")
    assert "malformed" not in for_owner.values(), for_owner
    assert {tag for tag, code in for_owner.items() if code is None} >= {
        *("add_user", "remove_user", "revoke_credential", "raise_dispute", "withdraw_dispute"),
        *("dassa.submit_bids", "dassa.withdraw_bids", "dassa.place_order", "dassa.amend_order"),
        *("dassa.cancel_order", "dassa.self_lapse", "dassa.propose_trade", "dassa.decline_trade"),
        *("dassa.withdraw_application", "dassa.notify_output", "dassa.declare_availability"),
    }, for_owner
    with Untouched(venue):
        for user in ("mayo", "auditor", "network"):
            assert "internal_error" not in codes(user).values()
        for tag, code in codes("settlement", "?check=true").items():
            assert code == "not_permitted" or Role.SETTLEMENT in PUBLIC_COMMANDS[tag].roles, tag


def test_no_form_or_sheet_of_anothers_touches_what_canary_has(venue):
    row = {"unit": UNIT, "day": BIDDING, "period": 39, "service": "POR", "price": 1, "mw": 1}
    sheet = f"{','.join(row)}\n{','.join(map(str, row.values()))}\n".encode()
    with Untouched(venue):
        for user in ("mayo", "auditor"):
            permitted = [path for path in ACTIONS if ROLES[user] in CONSOLE["POST", path].roles]
            with signed_in(venue.web, user) as client:
                token = token_of(client)
                for path in sorted(
                    filter(is_played, permitted), key=lambda path: path == "/sign-out"
                ):
                    day = BIDDING if path.startswith(("/bids", "/upload")) else TRADING
                    data = form(venue) | {"_token": token, "day": str(day)}
                    files = {"sheet": ("sheet.csv", sheet)} if "{" in path else None
                    for address in addresses(venue, path):
                        page = client.post(address, data=data, files=files, follow_redirects=True)
                        assert page.status_code == 200, address
                        assert "cannot be read" not in text_of(page), address
        for address in addresses(venue, "/api/v1/sheets/{kind}"):
            assert venue.users["mayo"].post(address, content=sheet).status_code in (403, 422)


def test_nonsense_is_never_a_server_error(venue):
    """It comes last, as some of it is accepted."""
    names = (*form(venue), "page", "copy", "amend", "from", "until", "kind", "status", "search")
    tokens = {user: {"_token": token_of(venue.users[user])} for user in ("mayo", "operator")}
    for number, (method, path) in enumerate(ROUTES):
        if path in ("/library/plotly.js", "/sign-out") or method == "DELETE":
            continue
        route, address = CONSOLE.get((method, path)), addresses(venue, path)[0]
        user = "mayo" if route and Role.OPERATOR not in route.roles else "operator"
        asked = [(re.sub(r"\{\w+\}", quote(each), path), {}) for each in NONSENSE if "{" in path]
        for turn, moment in enumerate(("as_of", "seq")):
            value = NONSENSE[(number + 3 * turn) % len(NONSENSE)]
            spoilt = dict.fromkeys(names, value)
            if method == "GET":
                asked += [(address, {"params": each}) for each in (spoilt, {moment: value})]
            else:
                # Half of the fields stay sound, so that the nonsense gets past the first check.
                sound = dict(list(form(venue).items())[turn::2])
                asked.append((address, {"data": spoilt | sound | tokens[user]}))
        for target, options in asked:
            response = venue.users[user].request(method, target, **options)
            assert response.status_code < 500, (method, target, options)
