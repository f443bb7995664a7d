import json
import re
from contextlib import closing
from http.client import HTTPConnection

import pytest

from gatebook.adapters.console.contents import PAGES
from gatebook.adapters.directory import VenueDirectory
from gatebook.adapters.vault.database import Vault
from gatebook.adapters.vault.passes import Kind, Passes
from gatebook.adapters.vault.passwords import Passwords
from tests.web import PASSWORD, text_of


def sign_in(api, user, password=PASSWORD):
    return api().post("/sessions", json={"user": user, "password": password})


def test_the_link_that_invite_prints_works_once(site, newcomer, command_line):
    link = command_line("invite", newcomer, "--dir", site.venue.path).out.strip()
    fields = {"invitation": link.partition("=")[2], "password": PASSWORD}
    with site.anonymous() as browser:
        assert browser.submit("/welcome", link, again="other", **fields).status_code == 422
        assert newcomer in text_of(browser.submit("/welcome", link, again=PASSWORD, **fields))
        assert browser.get("/account").status_code == 200
        assert "has been used" in text_of(browser.get(link))
        assert browser.post("/api/v1/password", json=fields).status_code == 422


@pytest.mark.parametrize("user", ["nobody", "worker"])
def test_only_a_person_can_be_invited(site, command_line, user):
    result = command_line("invite", user, "--dir", site.venue.path)

    assert (result.status, result.out) == (2, "")
    assert user in result.err


def test_a_new_venue_has_no_password_and_init_prints_the_way_to_one(command_line, tmp_path):
    facts = json.loads(command_line("init", "--dir", tmp_path, "--format", "json").out)
    secret = facts["choose_a_password_at"].partition("/welcome?invitation=")[2]

    with closing(Vault(VenueDirectory(tmp_path).vault_url)) as vault:
        assert not Passwords(vault).has("operator")
        assert Passes(vault).find(secret, Kind.INVITATION).user == "operator"


def test_a_session_lasts_from_signing_in_to_signing_out(site, api, newcomer):
    earlier, invitation = api(newcomer), site.secret(newcomer, Kind.INVITATION)
    assert sign_in(api, newcomer, "").status_code == 401
    weak = api().post("/password", json={"invitation": invitation, "password": "short"})
    assert weak.json()["refusal"]["code"] == "weak_password"
    api().post("/password", json={"invitation": invitation, "password": PASSWORD})
    assert earlier.get("/status").status_code == 401

    client, session = api(), sign_in(api, newcomer)
    client.headers["Authorization"] = f"Bearer {session.json()['token']}"
    assert "set-cookie" not in session.headers
    assert client.get("/status").json()["user"] == newcomer
    assert client.delete("/sessions").status_code == 204
    assert client.get("/status").status_code == 401


def test_the_console_and_the_api_share_one_limit_on_guessing(site, api, newcomer):
    assert [sign_in(api, newcomer).status_code for _ in range(6)] == [401] * 5 + [429]
    with site.anonymous() as browser:
        reply = browser.submit("/sign-in", "/sign-in", user=newcomer, password=PASSWORD)
    assert reply.status_code == 429


def test_signing_in_sets_a_cookie_that_scripts_cannot_read_and_leads_nowhere_else(site, newcomer):
    with site.vault() as vault:
        Passwords(vault).set(newcomer, PASSWORD)
    with site.anonymous() as browser:
        token = re.search(r'name="_token" value="(\w+)"', browser.get("/sign-in").text)[1]
        form = {"_token": token, "user": newcomer, "password": PASSWORD, "then": "//example.com"}
        reply = browser.post("/sign-in", data=form)

    assert (reply.status_code, reply.headers["location"]) == (303, "/")
    assert {"httponly", "samesite=lax"} <= {*reply.headers["set-cookie"].lower().split("; ")}


def test_a_removed_user_is_out_at_once(site, api, newcomer):
    client = api(newcomer)
    with site.console(newcomer) as browser:
        assert browser.get("/account").status_code == client.get("/views").status_code == 200
        api("operator").post("/commands/remove_user", json={"user": newcomer})

        assert (browser.get("/account").status_code, client.get("/views").status_code) == (303, 401)


def test_no_form_is_taken_without_its_own_sessions_token(site):
    here = (r for r in PAGES.routes if r.is_action and r.market in ("", "dassa"))
    actions = [(re.sub(r"{.*?}", "1", r.path), r.roles[0]) for r in here]
    with site.console("mayo") as other, site.anonymous() as browser:
        theirs = re.search(r'name="_token" value="(\w+)"', other.get("/account").text)[1]
        browser.get("/sign-in")
        sessions = {
            r: site.secret("cork" if r == "participant" else r, Kind.SESSION) for _, r in actions
        }
        for path, role in [*actions, ("/sign-in", None), ("/welcome", None)]:
            browser.cookies[site.cookie] = sessions.get(role, "")
            without = browser.post(path, files={"sheet": ("a.csv", b"a")})
            for reply in (without, browser.post(path, data={"_token": theirs})):
                assert (reply.status_code, "out of date" in reply.text) == (403, True), path


def declaring(site, client, path, size):
    """The reply to a request that says how large it is, and sends nothing."""
    headers = dict(client.build_request("POST", "/").headers) | {"content-length": str(size)}
    headers["content-type"] = "application/x-www-form-urlencoded"
    with closing(HTTPConnection("127.0.0.1", site.settings.http_port, timeout=60)) as connection:
        connection.request("POST", path, headers=headers)
        reply = connection.getresponse()
        return reply.status, b"20 MB" in reply.read()


def test_a_body_over_its_limit_is_refused_unread(site):
    upload = next(route for route in PAGES.routes if route.upload and "operator" in route.roles)
    with site.api("cork") as program, site.console("operator") as browser:
        for client, path, size in [
            (program, "/api/v1/commands", 1_000_001),
            (program, "/api/v1/sessions", 1_000_001),
            (program, "/api/v1/sheets/bids", 20_000_001),
            (browser, "/account/tokens", 1_000_001),
            (browser, re.sub(r"{.*?}", "units", upload.path), 20_000_001),
        ]:
            assert declaring(site, client, path, size) == (413, True), path
        unannounced = program.post("/api/v1/commands", content=iter([b" " * 1_000_001]))
        assert unannounced.status_code == 413
        assert program.post("/api/v1/sheets/bids", content=b"x" * 1_000_001).status_code == 422


@pytest.mark.parametrize("path", ["/sign-in", "/account", "/nowhere", "/api/v1/status"])
def test_every_reply_forbids_inline_script_framing_and_caching(site, path):
    with site.console("cork") as browser:
        headers = browser.get(path).headers
    policy = headers["content-security-policy"].split("; ")

    assert {"default-src 'none'", "script-src 'self'", "frame-ancestors 'none'"} <= {*policy}
    assert (headers["cache-control"], headers["x-content-type-options"]) == ("no-store", "nosniff")


@pytest.mark.parametrize("path", ["/sign-in", "/api/v1/openapi.json"])
def test_a_request_under_another_name_is_refused(site, path):
    with site.anonymous() as browser:
        assert browser.get(path, headers={"Host": "localhost"}).status_code == 200
        reply = browser.get(path, headers={"Host": "example.com"})

    assert (reply.status_code, reply.json()["refusal"]["code"]) == (421, "wrong_host")
