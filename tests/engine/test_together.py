from itertools import chain, repeat

import pytest

from gatebook.domain.dassa.bids import SubmitBids
from gatebook.domain.dassa.lots import Bid, Step
from gatebook.domain.dassa.qualifications import QualifyUnit
from gatebook.domain.parties import Technology
from gatebook.domain.shared.organisations import RegisterOrganisation
from gatebook.domain.shared.units import RegisterUnit
from gatebook.engine.founding import OPERATOR
from gatebook.engine.together import submit_together
from gatebook.replay.verification import verify_log
from tests.trading_day import DAY, local

GATE = local("2027-01-11 13:20")
JOINING = {
    "a": RegisterOrganisation("kerry", "Kerry"),
    "b": RegisterUnit("kerry-wind", "kerry", "IE", Technology.WIND, 50_000),
    "c": QualifyUnit("kerry-wind", "POR", 20_000),
}


@pytest.fixture
def together(day):
    day.unit("cork-battery")
    day.save()
    users = day.state.core.parties.users
    return lambda commands, by=OPERATOR: submit_together(day.engine.sequencer, users[by], commands)


def codes(outcome):
    return {name: refusal.code for name, refusal in outcome.refusals.items()}


def bids(*periods):
    offers = {f"p{number}": (Bid("POR", number, (Step(500, 1000),)),) for number in periods}
    return {name: SubmitBids(DAY, "cork-battery", own) for name, own in offers.items()}


def test_a_command_may_rest_on_an_earlier_one_and_all_end_in_one_record(day, together):
    outcome = together(JOINING)
    day.save()

    assert [each.command for each in day.log.record_at(outcome.seq).entries] == [*JOINING.values()]
    assert day.state.dassa.qualifications["kerry-wind"]["POR"].volume_kw == 20_000
    assert verify_log(day.directory.log).fault is None


@pytest.mark.parametrize(
    ("last", "code"),
    [
        (QualifyUnit("kerry-wind", "nonsense", 1000), "unknown_service"),
        (JOINING["b"], "already_registered"),
    ],
)
def test_a_command_that_fails_only_after_the_others_leaves_no_trace(day, together, last, code):
    before = day.engine.sequencer.replica.state_hash()

    outcome = together(JOINING | {"d": last})

    assert (outcome.seq, codes(outcome)) == (None, {"d": code})
    assert day.engine.sequencer.replica.state_hash() == before


def test_a_gate_cannot_close_in_the_middle(day, together):
    day.engine.sequencer.clock = chain([GATE - 1], repeat(GATE)).__next__

    assert codes(together(bids(1, 2), by="cork")) == {}
    assert codes(together(bids(3, 4), by="cork")) == {"p3": "gate_closed", "p4": "gate_closed"}
    assert [*day.state.dassa.days[DAY].bids] == [("POR", 1), ("POR", 2)]


def test_independent_commands_are_tried_without_a_copy(day, together):
    outcome = together(bids(1, 99), by="cork")

    assert ([*outcome.refusals], outcome.copied_bytes) == (["p99"], 0)
    assert not day.state.dassa.days[DAY].bids


def test_a_resent_group_gets_its_first_entry_and_one_with_a_used_id_is_refused(day, together):
    first = together(JOINING)
    day.save()

    assert together(JOINING).seq == first.seq
    more = {"c": JOINING["c"], "d": QualifyUnit("kerry-wind", "SOR", 1000)}
    assert codes(together(more)) == {"c": "command_id_reused"}
    assert codes(together({"c": more["d"]})) == {"c": "command_id_reused"}
    assert day.state.core.seq == first.seq
