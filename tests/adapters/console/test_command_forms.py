"""The forms that are laid out from a command's type, on the capacity market's commands."""

from datetime import time

import pytest

from gatebook.adapters.commands import PUBLIC_COMMANDS
from gatebook.adapters.console.command_forms import CommandForm
from gatebook.domain.capacity.auction.announcements import ReviseInformationPack
from gatebook.domain.capacity.auction.terms import Corner, InformationPack
from gatebook.domain.capacity.enforcement import IssueDefaultNotice
from gatebook.domain.capacity.secondary.products import ProposeProduct
from gatebook.domain.capacity.secondary.terms import ProductType
from tests.capacity_year import CapacityYear
from tests.served import Served
from tests.web import Web, text_of

NOTHING = {"fixed": {}, "values": {}, "choices": {}, "labels": {}, "hints": {}, "omit": []}


def inputs_of(tag, **options):
    def leaves(inputs):
        for each in inputs:
            yield from leaves(each.children) if each.children else [each]

    form = CommandForm(None, tag, {}, **NOTHING | {"rows": 1} | options)
    return {each.name: each for each in leaves(form.inputs)}


def test_every_command_that_has_fields_has_inputs_for_them():
    with_fields = [tag for tag, kind in PUBLIC_COMMANDS.items() if kind.__struct_fields__]

    assert [tag for tag in PUBLIC_COMMANDS if inputs_of(tag)] == with_fields


def test_a_form_has_the_wires_names_and_leaves_out_what_is_fixed():
    inputs = inputs_of(
        "capacity.submit_offer",
        fixed={"auction": "T-1"},
        choices={"unit": ["a"]},
        omit=["steps.years"],
        values={"steps": [{"price": "5"}, {"price": "6", "flexible": False}]},
    )

    assert [(name, each.kind, each.value) for name, each in inputs.items() if ".1." in name] == [
        ("steps.1.price", "decimal", "6"),
        ("steps.1.up_to_mw", "decimal", ""),
        ("steps.1.flexible", "tick", "false"),
        ("steps.1.new", "tick", "false"),
    ]
    assert (inputs["unit"].kind, inputs["steps.0.flexible"].value) == ("choice", "true")
    assert "auction" not in inputs


@pytest.fixture(scope="module")
def web(tmp_path_factory):
    year = CapacityYear(tmp_path_factory.mktemp("venue"))
    year.announce()
    year.party("cork")
    with Served.of(year, "--web", "--workers", "0") as venue:
        yield Web(venue)


def send(web, tag, by="operator", **values):
    with web.console(by) as console:
        return text_of(console.submit("/send", _type=tag, **values))


def test_blank_rows_are_dropped_and_the_rest_reach_the_log_exactly(web):
    rows = {
        "0.mw": "0",
        "0.price": "9.5",
        "1.mw": "",
        "1.price": "",
        "7.mw": "1.001",
        "7.price": "0",
    }
    values = {f"pack.demand.{name}": value for name, value in rows.items()}

    said = send(
        web, "capacity.revise_information_pack", auction="T-1", **values, **{"pack.rate": "0.9"}
    )

    assert "Information pack revised." in said
    pack = InformationPack((Corner(0, 950), Corner(1001, 0)), 900_000)
    assert web.venue.entries()[-1].command == ReviseInformationPack("T-1", pack)


def test_times_are_local_and_a_ticked_box_is_true(web):
    product = {"name": "peak", "days": "7", "price_cap": "10", "starts": "17:00", "ends": "19:30"}
    product["working_days_only"] = ["true", "false"]

    send(web, "capacity.propose_product", **{f"product.{k}": v for k, v in product.items()})
    notice = {"organisation": "cork", "breach": "Late", "remedy_by": "2017-08-01T12:00"}
    send(web, "capacity.issue_default_notice", **notice)

    assert [entry.command for entry in web.venue.entries()[-2:]] == [
        ProposeProduct(ProductType("peak", 7, 1000, time(17), time(19, 30), True)),
        IssueDefaultNotice("cork", "Late", CapacityYear.local("2017-08-01 12:00")),
    ]


def test_a_gap_in_a_row_is_named_and_the_engine_decides_who_may_send(web):
    half = {"auction": "T-1", "pack.rate": "0.9", "pack.demand.1.mw": "5"}

    assert "Pack, Demand, Row 2, Price must be filled in." in send(
        web, "capacity.revise_information_pack", **half
    )
    assert "participant role may not" in send(web, "capacity.record_remedy", "cork", notice="CD1")
    assert "no command of the type 'create_venue'" in send(web, "create_venue")
