import re
from pathlib import Path

from msgspec import structs

from gatebook.adapters.commands import read_command, read_json
from gatebook.domain.dassa.rules import Rules, Service
from gatebook.domain.quantities import shown_name
from gatebook.domain.venue import COMMANDS

PAGE = (Path(__file__).parents[3] / "docs/dassa/README.md").read_text(encoding="utf-8")


def test_every_setting_has_a_row_on_the_markets_page():
    fields = (*structs.fields(Rules), *structs.fields(Service)[1:])

    assert [field.name for field in fields if f"| `{shown_name(field.name)}` |" not in PAGE] == []


def test_every_command_that_the_page_names_exists():
    assert set(re.findall(r"`(dassa\.\w+)`", PAGE)) <= set(COMMANDS)


def test_the_pages_examples_are_accepted_in_turn(day):
    day.unit("cork-battery")
    day.unit("sligo-wind")
    day.award("cork-battery", mw=5, period=40)

    for line in re.findall(r'^\{"type".*', PAGE, re.MULTILINE):
        _, command = read_command(read_json(line))
        if "place_order" in line:
            day.publish()
        day.send(command, by="cork" if command.roles == ("participant",) else "operator")

    assert day.product().positions["cork-battery"].firm_kw == 25_000 - 4_000
