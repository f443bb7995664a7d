"""BiTraDER's 78 requirements are the checklist of curtailment trading."""

import re
from pathlib import Path

ROOT = Path(__file__).parents[1]
REQUIREMENTS = set(range(1, 79))
NETWORK_OPERATORS_OWN = {27, 28, 42, 43, 49, 50, 51, 52, 54, 72}
BANKS_OWN = {75, 76, 77, 78}


def numbers(text):
    return {int(each) for each in re.findall(r"bt(\d+)", text, re.IGNORECASE)}


def documented():
    """The cells of each requirement's row, after the one that names it."""
    rows = {}
    page = (ROOT / "docs/curtailment/requirements.md").read_text()
    for row in re.findall(r"^\| (BT.*) \|$", page, re.MULTILINE):
        named, *cells = row.split(" | ")
        rows |= dict.fromkeys(numbers(named), cells)
    return rows


def test_each_requirement_that_is_ours_is_in_the_name_of_a_test():
    tested = set()
    for path in ROOT.glob("tests/**/test_*.py"):
        tested |= numbers(" ".join(re.findall(r"def test_((?:bt\d+_)+)", path.read_text())))

    assert REQUIREMENTS - NETWORK_OPERATORS_OWN - BANKS_OWN - tested == set()


def test_the_docs_say_how_each_requirement_is_met():
    assert set(documented()) == REQUIREMENTS


def test_the_docs_name_the_owner_and_the_hand_over_of_each_step_that_is_not_ours():
    rows = documented()

    for steps, owner in ((NETWORK_OPERATORS_OWN, "host|network operator"), (BANKS_OWN, "bank")):
        for number in steps:
            whose, hand_over = rows[number]
            assert re.search(owner, whose), f"BT{number}"
            assert hand_over.strip(), f"BT{number}"
