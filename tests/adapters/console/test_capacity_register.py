"""The register, new capacity and enforcement, through the forms that each role is shown."""

from contextlib import contextmanager
from html.parser import HTMLParser

import pytest

from tests.capacity_project import CapacityProject
from tests.served import Served
from tests.web import Web, text_of

PROJECTS, ORDERS = "/capacity/projects", "/capacity/enforcement"
PROJECT = f"{PROJECTS}?project=CP1"


class Forms(HTMLParser):
    """A page's command forms, each as the values that a browser would send untouched."""

    def __init__(self, page):
        super().__init__()
        self._all, self._select = [], None
        self.feed(page.text)
        self.commands = [form for form in self._all if "_type" in form]

    def handle_starttag(self, tag, attributes):
        given = dict(attributes)
        if tag == "form":
            self._all.append({})
        elif tag in ("input", "textarea"):
            self._all[-1][given.get("name")] = given.get("value", "")
        elif tag == "select":
            self._select = given["name"]
        elif tag == "option":
            self._all[-1].setdefault(self._select, given["value"])


@contextmanager
def served(year):
    with Served.of(year, "--web", "--workers", "0") as venue:
        yield Web(venue)


@pytest.fixture(scope="module")
def web(tmp_path_factory):
    with served(CapacityProject(tmp_path_factory.mktemp("venue"))) as web:
        yield web


def read(web, user, path):
    with web.console(user) as console:
        page = console.get(path)
    assert page.status_code == 200, text_of(page)
    return page


def offered(web, user, path):
    return {
        form["_type"].removeprefix("capacity.") for form in Forms(read(web, user, path)).commands
    }


def send(web, user, path, command, values=None, having=None):
    """Fills in the page's own form, and returns what the page then says."""
    wanted = {"_type": f"capacity.{command}"} | (having or {})
    with web.console(user) as console:
        form = next(f for f in Forms(console.get(path)).commands if wanted.items() <= f.items())
        assert set(values or ()) <= set(form)
        return text_of(console.post("/send", data=form | (values or {}), follow_redirects=True))


def test_each_role_is_offered_its_own_commands(web):
    assert {user: offered(web, user, PROJECT) for user in ("cork", "settlement", "auditor")} == {
        "cork": {"accept_plan", "report_progress"},
        "settlement": {"record_security"},
        "auditor": set(),
    }
    assert offered(web, "regulator", PROJECT) == {"move_milestone", "terminate_project"}


def test_another_participant_sees_nothing_of_a_project(web):
    with web.console("mayo") as console:
        assert console.get(PROJECT).status_code == 404
    for path in (PROJECTS, "/capacity/register"):
        assert "cork" not in read(web, "mayo", path).text


def test_a_project_goes_from_pending_through_commissioning_to_termination(web):
    assert "The plan is accepted." in send(web, "cork", PROJECT, "accept_plan")
    posted = {"amount": "3000000", "reference": "bank-1"}
    assert "Active 0 of 100 MW" in send(web, "settlement", PROJECT, "record_security", posted)

    reached = {"reached.0.milestone": "financial_completion", "reached.0.day": "2018-01-20"}
    page = send(web, "cork", PROJECT, "report_progress", {"summary": "<b>Financed</b>"} | reached)
    assert "<b>Financed</b>" in page
    assert "20 Jan 2018" in page
    moved = {"milestone": "first_energy", "day": "2018-12-03", "reason": "Late turbine"}
    assert "3 Dec 2018" in send(web, "operator", PROJECT, "move_milestone", moved)

    built = {"candidate": "cork-new", "capacity_mw": "70"}
    send(web, "operator", PROJECTS, "record_commissioning", built)
    positions = text_of(read(web, "cork", "/capacity/positions?at=2018-11-05T18:10"))
    assert "5 Nov 2018, 18:00 39 cork-new cork 70" in positions

    ended = {"cause": "administrative", "reason": "Insolvent"}
    assert "charge of 3,000,000" in send(web, "operator", PROJECT, "terminate_project", ended)
    assert "Insolvent" in text_of(read(web, "cork", "/capacity/register"))


def test_a_default_and_a_suspension_are_made_and_ended(web):
    notice = {"organisation": "mayo", "breach": "No licence", "remedy_by": "2018-03-01T12:00"}
    assert "12:00 Open" in send(web, "operator", ORDERS, "issue_default_notice", notice)
    assert "12:00 Remedied" in send(web, "operator", ORDERS, "record_remedy")

    order = {"order.organisation": "mayo", "order.reason": "Unpaid", "order.units": "mayo-gas"}
    for approved, status in (("false", "Refused"), ("true", "Approved")):
        assert "Unpaid Proposed" in send(web, "operator", ORDERS, "propose_enforcement", order)
        decision = {"approved": approved}
        assert status in send(web, "regulator", ORDERS, "decide_enforcement", having=decision)
    assert "Lifted" in send(web, "operator", ORDERS, "lift_suspension")
    assert "Unpaid" not in read(web, "cork", ORDERS).text


def test_settlement_draws_an_overdue_charge_from_the_security(tmp_path):
    year = CapacityProject(tmp_path)
    year.activate()
    year.terminate()
    year.at("2018-03-01 09:00")
    with served(year) as web:
        page = send(web, "settlement", PROJECT, "draw_on_security")
    assert "1,000,000.00 EUR held" in page
