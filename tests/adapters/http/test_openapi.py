import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest
from jsonschema import Draft202012Validator

from gatebook.adapters.commands import PUBLIC_COMMANDS
from gatebook.adapters.vault.passes import Kind
from gatebook.domain.messages import PEOPLE
from gatebook.projections.catalogue import VIEWS
from tests.web import PASSWORD

PAGE = Path(__file__).parents[3] / "docs" / "http.md"


@pytest.fixture(scope="module")
def document(api):
    return api().get("/openapi.json").json()


def validator(document, part):
    schema = part["content"]["application/json"]["schema"]
    return Draft202012Validator(schema | {"components": document["components"]})


def check_reply(document, reply, path=None):
    path = path or reply.request.url.path.removeprefix("/api/v1")
    responses = document["paths"][path][reply.request.method.lower()]["responses"]
    described = responses[str(reply.status_code) if reply.is_success else "default"]
    validator(document, described).validate(reply.json())


def test_the_document_is_valid_openapi(document):
    # This loads pydantic, with which cyclopts would then check every test's command line.
    from openapi_spec_validator import OpenAPIV31SpecValidator

    OpenAPIV31SpecValidator(document).validate()


def test_each_command_has_a_path_with_its_summary_and_roles(document):
    for tag, kind in PUBLIC_COMMANDS.items():
        operation = document["paths"][f"/commands/{tag}"]["post"]
        assert operation["x-roles"] == [role for role in kind.roles if role in PEOPLE]
        assert operation["summary"].split()[:3] == kind.__doc__.split()[:3]


@pytest.mark.parametrize("role", ["auditor", "settlement", "participant"])
def test_each_view_answers_the_roles_and_in_the_shape_that_is_described(document, api, role):
    client = api("cork" if role == "participant" else role)
    listed = client.get("/views")
    check_reply(document, listed)
    for name in VIEWS:
        reply = client.get(f"/views/{name}?limit=5")
        check_reply(document, reply)
        assert reply.is_success == (role in document["paths"][f"/views/{name}"]["get"]["x-roles"])
        assert reply.is_success == (name in [view["name"] for view in listed.json()])


def test_other_replies_are_as_described(document, api, book):
    cork, path, order = api("cork"), "/commands/dassa.place_order", book.sell_as_json(price=2.5)
    request = validator(document, document["paths"][path]["post"]["requestBody"])
    assert request.is_valid({name: order[name] for name in order.keys() - {"id", "type"}})
    assert not request.is_valid(order | {"side": "lend"})

    for reply in (
        cork.post(path, json=order),
        api("mayo").post(path, json=book.sell_as_json(unit="mayo-wind", side="buy")),
        cork.post(path, json=book.sell_as_json(mw=999)),
        api().post(path, json=order),
        cork.post("/commands", json=[order, {}]),
        cork.get("/status"),
        cork.get("/contact-details"),
        cork.post("/sheets/bids", content="nothing,useful\n1,2\n"),
    ):
        check_reply(document, reply)
    check_reply(document, cork.get("/explanations/S1.1"), "/explanations/{id}")


def test_every_described_path_but_signing_in_needs_a_token(document, api):
    anonymous = api()
    opened = {
        (method, path)
        for path, operations in document["paths"].items()
        for method in operations
        if anonymous.request(method, path).status_code != 401
    }

    assert opened == {("post", "/sessions"), ("post", "/password")}


@pytest.mark.skipif(not shutil.which("curl"), reason="curl is not installed.")
def test_the_manuals_examples_run(site, api, tmp_path):
    script = "".join(re.findall(r"```sh\n(.*?)```", PAGE.read_text(), re.DOTALL))
    variables = {
        "PATH": os.environ["PATH"],
        "API": f"{site.url}/api/v1",
        "INVITATION": site.secret("cork", Kind.INVITATION),
        "PASSWORD": PASSWORD,
    }
    ran = subprocess.run(["sh", "-exc", script], env=variables, cwd=tmp_path, capture_output=True)

    assert ran.returncode == 0, ran.stderr.decode()
    assert b'"id":"first-offer"' in ran.stdout
    assert b'"imported":"bids"' in ran.stdout
    assert b'"refusal":{' not in ran.stdout
    assert "cork-battery" in (tmp_path / "statement.csv").read_text()


def test_every_listed_kind_of_sheet_has_a_template(document, api):
    cork = api("cork")
    listed = cork.get("/sheets")
    check_reply(document, listed)

    assert {"kind": "flex-bids", "market": "flex", "read_by": ["clear flex"]} in listed.json()
    assert all(cork.get(f"/sheets/{each['kind']}/template").is_success for each in listed.json())
    assert cork.get("/sheets/flex-bids/template").text == "provider,mw,price\r\n"
    assert cork.get("/sheets/bids/template?format=xlsx").content.startswith(b"PK")
    assert "unknown_format" in cork.get("/sheets/bids/template?format=pdf").text
    assert cork.get("/sheets/poems/template").status_code == 404
