"""Qualification from first to last, by the forms that the pages really hold."""

from collections import defaultdict
from contextlib import ExitStack
from html.parser import HTMLParser
from pathlib import Path

import pytest

from tests.docs.shell import run_imports_of
from tests.qualifying import Qualifying
from tests.served import Served
from tests.web import Web, text_of

SHEETS = Path(__file__).parents[3] / "examples" / "sheets"
OVERVIEW, CANDIDATES = "/capacity/qualification", "/capacity/candidates"
EXTENSIONS = "/capacity/extensions"


def unit(name):
    return f"{OVERVIEW}/unit?auction=T-1&unit={name}"


class Forms(HTMLParser):
    """What each of a page's forms would send untouched, and the names of all its inputs."""

    def __init__(self, html):
        super().__init__()
        self.found, self.open = [], None
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        given = dict(attributes)
        if tag == "form":
            self.found.append(defaultdict(list))
        elif tag == "input" and (given.get("type") != "checkbox" or "checked" in given):
            self.found[-1][given.get("name")].append(given.get("value", ""))
        elif tag in ("select", "textarea"):
            self.open = self.found[-1][given["name"]]
        elif tag == "option" and ("selected" in given or not self.open):
            self.open[:] = [given["value"]]


def fill(console, page, command, values=None):
    """Sends the first form for this command that has these inputs. It must be accepted."""
    values = values or {}
    forms = Forms(console.get(page).text).found
    form = next(f for f in forms if f["_type"] == [f"capacity.{command}"] and {*values} <= {*f})
    response = console.post("/send", data=form | values, follow_redirects=True)
    assert response.status_code == 200, text_of(response)
    assert "banner refused" not in response.text, text_of(response)
    return text_of(response)


def upload(console, page, kind):
    assert f'action="/upload/{kind}"' in console.get(page).text
    sheet = {"sheet": (f"{kind}.csv", (SHEETS / f"{kind}.csv").read_bytes())}
    assert "was taken" in text_of(console.submit(f"/upload/{kind}", page, files=sheet))


def move_to(operator, time):
    operator.submit("/send", _type="advance_clock", to=time)


@pytest.fixture(scope="module")
def web(tmp_path_factory):
    year = Qualifying(tmp_path_factory.mktemp("venue"))
    year.party("cork")
    year.candidate("mayo-gas")
    with Served.of(year, "--web", "--workers", "0") as venue:
        yield Web(venue)


def test_every_command_of_qualification_can_be_sent_from_a_page(web, command_line):
    with ExitStack() as stack:
        users = ("operator", "regulator", "cork", "mayo")
        operator, regulator, cork, mayo = (stack.enter_context(web.console(u)) for u in users)
        run_imports_of("docs/capacity/console.md", web.venue, command_line)
        register(operator, cork)
        apply(operator, regulator, cork, mayo)
        move_to(operator, "2017-10-06T12:00")
        review(operator, regulator, cork, mayo)
        move_to(operator, "2017-11-17T12:00")
        fill(regulator, OVERVIEW, "approve_qualification")
        move_to(operator, "2017-12-01T12:00")
        extend(operator, cork, mayo)

        assert mayo.get(unit("cork-gas")).status_code == 404
        assert "Published totals" in text_of(mayo.get(OVERVIEW))
        assert "cork-gas" not in mayo.get(OVERVIEW).text + mayo.get(CANDIDATES).text


def register(operator, cork):
    upload(operator, CANDIDATES, "capacity-candidates")
    particulars = {"unit": "cork-sun", "kind": "variable", "technology_class": "solar"}
    values = {f"candidate.{k}": v for k, v in (particulars | {"capacity_mw": "30"}).items()}
    assert "cork-sun cork IE IE Variable solar 30" in fill(
        cork, CANDIDATES, "register_candidate", values
    )
    corrected = {"candidate.export_mw": "14"}
    page = fill(operator, f"{CANDIDATES}?unit=cork-engines", "register_candidate", corrected)
    assert "cork-engines mill gas_turbine 6" in page


def apply(operator, regulator, cork, mayo):
    upload(cork, OVERVIEW, "capacity-applications")
    assert "Substantial completion" in fill(cork, unit("cork-battery"), "apply_to_qualify")
    assert "withdrawn" in fill(cork, unit("cork-wind"), "withdraw_from_qualification")
    row = "application.nominations.0"
    east = {"application.unit": "cork-east", f"{row}.candidate": "cork-east"}
    fill(cork, OVERVIEW, "apply_to_qualify", east | {f"{row}.existing_mw": "60"})
    assert "Too late" in fill(
        operator, unit("cork-east"), "reject_qualification", {"reason": "Too late"}
    )
    notice = {"evidence": "Notice 7", "certified_by_director": "true"}
    assert "Standing Closing Notice 7" in fill(mayo, OVERVIEW, "opt_out", notice)
    assert "Rejected Closing" in fill(operator, OVERVIEW, "reject_opt_out", {"reason": "Unsigned"})
    cap = {"terms.amount": "90000", "terms.from_mw": "300", "grounds": "Second fuel"}
    fill(cork, unit("cork-gas"), "apply_for_exception", cap)
    verdict = {"granted": "true", "finding": "Agreed", "amount": "70000"}
    assert "Granted 70,000" in fill(regulator, unit("cork-gas"), "decide_exception", verdict)


def review(operator, regulator, cork, mayo):
    assert "300 40,000.00 360 70,000.00" in text_of(cork.get(unit("cork-gas"))).replace(".000", "")
    assert "Take back" in fill(regulator, unit("cork-battery"), "exempt_unit")
    east, gas, finding = unit("cork-east"), unit("mayo-gas"), {"finding": "So found"}
    fill(cork, east, "request_review", {"grounds": "It was in time"})
    fill(operator, east, "ask_in_review", {"question": "When?"})
    fill(cork, east, "answer_in_review", {"answer": "In July"})
    assert "It has no result" in fill(operator, east, "decide_review", finding)
    fill(cork, east, "dispute_qualification", {"grounds": "Still in time"})
    upheld = finding | {"application.nominations.0.existing_mw": "50"}
    assert "cork-east 50 0 5 0" in fill(regulator, east, "rule_on_qualification", upheld).replace(
        ".000", ""
    )
    fill(mayo, gas, "request_review", {"grounds": "It is closing"})
    assert "Rejected No papers" in fill(operator, gas, "reject_review", {"reason": "No papers"})


def extend(operator, cork, mayo):
    fill(cork, EXTENSIONS, "apply_for_extension", {"unit": "cork-gas", "day": "2019-12-31"})
    fill(operator, EXTENSIONS, "decide_extension", {"granted": "true", "finding": "Agreed"})
    assert "cork-gas cork Granted" in text_of(mayo.get(EXTENSIONS))
