"""The register of parties and the operator's desk, on one served venue."""

import re
from datetime import date, time
from html import unescape

import pytest
from msgspec import json, structs

from gatebook.adapters.console.dassa.rule_wording import SERVICE_SETTINGS, SETTINGS
from gatebook.adapters.credentials import Credentials
from gatebook.domain.dassa.lots import Requirement, Worth
from gatebook.domain.dassa.opening import RulesSet
from gatebook.domain.dassa.rules import Bundle, Member, RuleChanges, Rules, Service
from gatebook.domain.quantities import shown_name
from gatebook.engine.founding import AUTHORITY
from tests.served import Served
from tests.trading_day import TradingDay, local
from tests.web import PASSWORD, Web, text_of

SCRIPT = "<script>alert(1)</script>"


@pytest.fixture(scope="module")
def web(tmp_path_factory):
    day = TradingDay(tmp_path_factory.mktemp("desk"))
    day.award("cork-battery", mw=150)
    day.require(mw=170)
    day.unit("mayo-wind")
    day.publish()
    day.sell("cork-battery", mw=30, price=2)
    day.buy("mayo-wind", mw=10, price=2)
    with Served.of(day, "--web") as venue:
        yield Web(venue)


@pytest.fixture(scope="module")
def operator(web):
    with web.console("operator") as visitor:
        yield visitor


@pytest.fixture(scope="module")
def cork(web):
    with web.console("cork") as visitor:
        yield visitor


def last(web):
    return web.venue.entries()[-1]


def done(page):
    assert "banner done" in page.text, text_of(page)
    return text_of(page)


def refused(page):
    assert 'banner refused" role="alert"' in page.text, text_of(page)
    return text_of(page)


def as_shown(visitor, address, action, containing=""):
    """What a browser would send of a form that nobody has touched."""
    forms = re.findall(rf'<form[^>]* action="{action}".*?</form>', visitor.get(address).text, re.S)
    form, values = next(each for each in forms if containing in each), {}
    for tag, name in re.findall(r'(<input[^>]* name="([^_"][^"]*)"[^>]*>)', form):
        if "checkbox" not in tag or "checked" in tag:
            values[name] = unescape(re.search(r'value="([^"]*)"', tag)[1])
    for name, options in re.findall(r'<select name="([^"]+)"(.*?)</select>', form, re.S):
        chosen = re.search(r'value="([^"]*)" selected', options)
        values[name] = unescape((chosen or re.search(r'value="([^"]*)"', options))[1])
    return values


def fill(visitor, address, action, containing="", **changes):
    values = as_shown(visitor, address, action, containing) | changes
    return visitor.submit(action, on=address, **values)


def test_a_participant_invites_a_new_colleague_but_cannot_take_the_account_back(web, cork):
    done(fill(cork, "/users", "/user/add", user="cork-night"))
    link = re.search(
        r"/welcome\?invitation=(\S+)", text_of(cork.submit("/user/invite", user="cork-night"))
    )
    with web.anonymous() as colleague:
        chosen = {"invitation": link[1], "password": PASSWORD, "again": PASSWORD}
        assert "cork-night" in text_of(colleague.submit("/welcome", on=link[0], **chosen))
        assert "in use" in refused(cork.submit("/user/invite", user="cork-night"))

        done(cork.submit("/user/remove", user="cork-night"))
        assert colleague.get("/users").status_code == 303


def test_a_colleague_who_ever_had_a_credential_is_invited_only_by_the_operator(web, operator, cork):
    done(fill(cork, "/users", "/user/add", user="cork-robot"))
    link = re.search(
        r"/welcome\?invitation=(\S+)", text_of(cork.submit("/user/invite", user="cork-robot"))
    )
    assert cork.get(link[0]).status_code == 200
    download = operator.submit("/user/credentials/issue", user="cork-robot")
    assert "has expired" in cork.get(link[0]).text
    chosen = {"invitation": link[1], "password": PASSWORD}
    assert cork.post("/api/v1/password", json=chosen).json()["refusal"]["code"] == "bad_invitation"
    issued = json.decode(download.content, type=Credentials)
    assert last(web).command.public_key == issued.public_key
    assert "attachment" in download.headers["content-disposition"]
    assert "no-store" in download.headers["cache-control"]
    files = (path for path in web.venue.path.rglob("*.*") if path.is_file())
    assert not any(
        issued.seed.encode() in path.read_bytes() for path in files if "-shm" not in path.name
    )
    done(fill(operator, "/users/cork-robot", "/user/credentials/revoke"))
    assert last(web).command.credential == issued.id

    assert "in use" in refused(cork.submit("/user/invite", user="cork-robot"))
    again = text_of(operator.submit("/user/invite", user="cork-robot"))
    assert cork.get(re.search(r"/welcome\?invitation=\S+", again)[0]).status_code == 200


def test_nobody_invites_a_machine_or_reaches_anothers_user(web, operator, cork):
    done(operator.submit("/user/add", user="solver", organisation=AUTHORITY, role="worker"))
    assert "only a person" in refused(operator.submit("/user/invite", user="solver"))
    assert "no user mayo" in refused(cork.submit("/user/invite", user="mayo"))
    refused(cork.submit("/user/credentials/issue", user="mayo"))
    assert cork.get("/users/mayo").status_code == 404
    assert cork.get("/units?unit=mayo-wind").status_code == 404
    assert "mayo" not in cork.get("/users").text + cork.get("/units").text


def test_the_operator_registers_suspends_and_reinstates_an_organisation(operator):
    done(fill(operator, "/users", "/organisation/register", organisation="sligo", name=SCRIPT))
    page = operator.submit(
        "/organisation/suspend", on="/users", organisation="sligo", reason="Owes"
    )
    assert f"{SCRIPT} sligo Participant Owes" in done(page)
    assert SCRIPT not in page.text
    assert "Owes" not in done(fill(operator, "/users", "/organisation/reinstate"))


def test_a_unit_is_registered_qualified_capped_and_suspended(operator, cork):
    done(fill(operator, "/units", "/units/zone", zone="a/b?c"))
    details = {"unit": SCRIPT, "organisation": "cork", "zone": "a/b?c", "capacity_mw": "40"}
    own = str(fill(operator, "/units", "/units/register", **details).url.raw_path, "ascii")
    done(fill(operator, own, "/units/qualify", service="FFR", quality="dynamic", mw="30"))
    done(fill(operator, own, "/units/cap", mw="12.5"))
    done(fill(operator, own, "/units/suspend", reason="Failed a test"))

    page = cork.get(own)
    assert "FFR dynamic 30 12.5" in text_of(page)
    assert "suspended: Failed a test" in text_of(page)
    assert SCRIPT not in page.text
    done(fill(operator, own, "/units/reinstate"))
    assert "FFR dynamic 30 30" in done(fill(operator, own, "/units/cap", "Lift"))


def test_an_application_goes_from_applying_to_a_qualified_unit(operator, cork):
    asked = {"capacity_mw": "20", "mw of FFR": "15", "quality of FFR": "dynamic", "mw of POR": "9"}
    for unit in ("cork-solar", "cork-hydro", "cork-tide"):
        done(fill(cork, "/applications", "/application/apply", unit=unit, **asked))
    done(operator.submit("/application/request", application="A2", missing="Declarations"))
    assert re.findall(r">(A\d)<", operator.get("/applications").text) == ["A2", "A1", "A3"]

    page, matters = "/applications/A2", ("financial", "health_and_safety", "employment")
    declared = dict.fromkeys((*matters, "environmental"), "true")
    done(fill(cork, page, "/application/inform", information="Made", **declared))
    done(fill(operator, page, "/application/complete"))
    assert "not acceded" in refused(fill(operator, page, "/application/approve", test_report="R1"))
    done(fill(cork, "/applications", "/application/accede", version="1.0"))
    done(fill(operator, page, "/application/approve", test_report="R1", **{"mw of POR": "8"}))
    assert "FFR dynamic 15 15 POR 8 8" in text_of(cork.get("/units?unit=cork-hydro"))

    done(fill(cork, "/applications/A1", "/application/withdraw"))
    done(fill(operator, "/applications/A3", "/application/refuse", reason="No connection"))
    assert "No application is open" in text_of(cork.get("/applications"))
    assert "No connection" in text_of(cork.get("/applications/A3"))


def require(operator, **values):
    return fill(operator, "/requirements", "/requirements/set", "Set requirement", **values)


def test_changing_one_requirement_keeps_the_others_of_its_period(web, operator, cork):
    span = {"service": "FFR", "first": "1", "last": "4"}
    done(require(operator, **span, mw="100", max_mw="150", value="8.5 up to 120 MW; 3 up to 140"))
    done(require(operator, **span, zone="NI", mw="20"))
    done(
        require(operator, service="FFR", first="2", last="2", zone="NI", quality="static", mw="25")
    )

    assert set(last(web).command.requirements) == {
        Requirement("FFR", 2, 100_000, "", "", 150_000, (Worth(850, 120_000), Worth(300, 140_000))),
        Requirement("FFR", 2, 25_000, "NI"),
    }
    page = text_of(cork.get("/requirements"))
    assert "FFR Whole system Any 1 to 4 23:00\N{EN DASH}01:00 100 150 8.50 up to 120 MW" in page
    page = done(fill(operator, "/requirements", "/requirements/set", "Remove"))
    assert "FFR Whole system" not in page
    assert page.count("FFR NI Any") == 3
    assert "asked for no POR" in text_of(cork.get("/requirements?service=POR"))


@pytest.mark.parametrize(
    ("values", "cause"),
    [({"first": "9", "last": "8"}, "not a range"), ({"value": "lots"}, "each step")],
)
def test_a_bad_requirement_is_refused_with_its_cause(operator, values, cause):
    assert cause in refused(require(operator, mw="1", **values))


def test_units_and_requirements_come_by_sheet(operator):
    units = "organisation,unit,zone,technology,capacity_mw,service,mw\nlee,lee-gas,IE,other,9,POR,7"
    sheet = {"sheet": ("units.csv", units)}
    done(fill(operator, "/units", "/upload/units", files=sheet, new_organisations="true"))
    assert "lee-gas lee IE Other 9 POR" in text_of(operator.get("/units"))

    page, sheet = (
        "/requirements?day=2027-01-15",
        {"sheet": ("r.csv", "service,period,zone,mw\nSOR,3,,75")},
    )
    shown = done(fill(operator, page, "/upload/requirements", files=sheet))
    assert "SOR Whole system Any 3 00:00\N{EN DASH}00:30 75" in shown


def test_every_rule_has_a_place_on_the_page(operator, cork):
    def names(kind):
        return {shown_name(field.name) for field in structs.fields(kind)}

    assert {*SETTINGS, "services", "bundles"} == names(Rules)
    assert {*SERVICE_SETTINGS, "name"} == names(Service)
    read, edited = text_of(cork.get("/rules")), operator.get("/rules").text
    for name, setting in (SETTINGS | SERVICE_SETTINGS).items():
        assert setting.label in read
        assert f'name="{name}"' in edited
    for field in (*structs.fields(Rules), *structs.fields(Service)):
        if members := getattr(field.type, "__members__", None):
            setting = (SETTINGS | SERVICE_SETTINGS)[field.name]
            assert {*setting.choices} == {*members.values()}


def test_only_the_rules_that_changed_are_sent(web, operator, cork):
    for field in ("gate", "tick", "fam_window", "holiday_regions", "decision_days"):
        assert "Nothing differs" in refused(fill(operator, "/rules", "/rules/settings", field))
    later = {"from_day": "2027-03-01"}
    done(fill(operator, "/rules", "/rules/settings", "gate", gate="12:00", **later))
    assert last(web).command.changes == RuleChanges(gate=time(12))
    changes = {"weekly_statements": "False", "holiday_regions": "IE"}
    done(fill(operator, "/rules", "/rules/settings", "holiday_regions", **changes, **later))
    assert last(web).command.changes == RuleChanges(
        weekly_statements=False, holiday_regions=("IE",)
    )

    planned = "Mon 1 Mar 2027 Bidding closes, the day before, at 13:20 12:00"
    assert planned in text_of(cork.get("/rules"))


def test_changing_a_service_keeps_what_is_planned_for_later(web, operator):
    later, sooner = {"from_day": "2027-05-01"}, {"from_day": "2027-04-01"}
    prices = {"price_cap": "9", "price_floor": "0", "default_price": "1"}
    done(fill(operator, "/rules", "/rules/service", name="v1.5", **prices, **later))
    refused(fill(operator, "/rules", "/rules/service", name="POR", **prices, **later))
    done(operator.submit("/rules/bundle", name="F.S", member=["POR", "v1.5"], **later))
    done(fill(operator, "/rules?service=POR", "/rules/service", price_cap="400", **sooner))
    done(operator.submit("/rules/remove", name="RRD", **sooner))
    assert "no service POR" in refused(operator.submit("/rules/remove", name="POR", **sooner))

    events = [event for entry in web.venue.entries() for event in entry.events]
    rules = {each.from_day: each.rules for each in events if isinstance(each, RulesSet)}
    ffr, _, *others, _ = Rules().services
    april = (ffr, Service("POR", 40_000), *others)
    assert rules[date(2027, 4, 1)].services == april
    assert rules[date(2027, 5, 1)].services == (*april, Service("v1.5", 900))
    assert rules[date(2027, 5, 1)].bundles == (Bundle("F.S", (Member("POR"), Member("v1.5"))),)
    assert "F.S A bundle of POR + v1.5" in text_of(operator.get("/rules?day=2027-05-01"))


def test_the_desk_shows_how_an_auction_went(operator):
    page = text_of(operator.get("/control"))
    assert re.search(r"Tue 12 Jan 2027 Published .*? Set 1 1 1 \w+ 1 Wed", page)
    assert "POR Whole system Any 39 18:00\N{EN DASH}18:30 170 20" in page


def test_the_operator_steps_into_trading(web, operator):
    assert "Storm" in done(fill(operator, "/control", "/control/halt", period="39", reason="Storm"))
    assert "No halt is in force" in done(fill(operator, "/control", "/control/resume"))
    page = done(
        fill(
            operator,
            "/control",
            "/control/limits",
            service="POR",
            first="39",
            last="39",
            max_buyers="7",
        )
    )
    assert "POR 39 18:00\N{EN DASH}18:30 7" in page
    assert "None is set" in done(fill(operator, "/control", "/control/limits", "Lift"))
    assert "No trade to show" in done(fill(operator, "/control", "/control/recall", reason="Slip"))

    for said in ("are cancelled", "No open order"):
        assert said in done(fill(operator, "/control", "/control/cancel", organisation="cork"))
    done(fill(operator, "/control", "/control/shortfall"))
    assert (last(web).command.period, last(web).command.volume_kw) == (39, 20_000)
    own = {"organisation": AUTHORITY}
    assert "are cancelled" in done(fill(operator, "/control", "/control/cancel", **own))


def test_the_operator_declares_scarcity_abandons_and_moves_the_clock(web, operator):
    page = "/control?day=2027-01-14"
    assert "1 to 48" in done(fill(operator, page, "/control/scarcity", reason="Cold"))
    assert "abandoned: Outage" in done(fill(operator, page, "/control/abandon", reason="Outage"))
    done(fill(operator, page, "/control/clock", to="2027-01-11T16:00"))
    assert last(web).at == local("2027-01-11 16:00")


def test_an_instruction_stands_until_it_is_withdrawn(web, operator):
    times = {"starts_at": "2027-01-12T18:00", "ends_at": "2027-01-12T19:00"}
    page = fill(
        operator, "/dispatch", "/dispatch/give", unit="cork-battery", output_mw="-5", **times
    )
    assert last(web).command.starts_at == local("2027-01-12 18:00")
    assert "12 Jan 2027, 18:00 12 Jan 2027, 19:00 \N{MINUS SIGN}5" in done(page)
    page = done(fill(operator, "/dispatch", "/dispatch/withdraw", reason="Wrong unit"))
    assert "No instruction to show" in page
    assert "Wrong unit" in page


@pytest.mark.parametrize(
    "page",
    ["/users", "/units", "/applications", "/requirements", "/rules", "/control", "/dispatch"],
)
def test_an_auditor_reads_each_page_at_any_moment_and_has_no_form(web, page):
    with web.console("auditor") as auditor:
        for query in ("", "?seq=1", "?day=soon&page=x&service=%00", "?day=9999-12-31"):
            shown = auditor.get(page + query)
            assert shown.status_code == 200
            assert re.findall(r'method="post" action="([^"]+)"', shown.text) == ["/sign-out"]
