"""Commands that are taken all together or not at all, such as those of one sheet.

Nothing can be undone once it is applied, so they are tried first. The trial and the real thing
happen at one instant and end in one record, so neither a gate nor a crash can come between.
"""

from collections.abc import Iterator, Mapping
from itertools import islice
from typing import NamedTuple

from gatebook.domain.messages import Command, tag_of
from gatebook.domain.parties import User
from gatebook.domain.refusals import Refusal, RefusedError
from gatebook.domain.saving import decode_state, encode_state
from gatebook.domain.venue import State
from gatebook.engine.receipts import COMMAND_ID_REUSED
from gatebook.engine.replica import Replica
from gatebook.engine.sequencer import Sequencer

MOST_REFUSALS = 100

Commands = Mapping[str, Command]
"""By command id."""
Refusals = Iterator[tuple[str, Refusal]]


class Outcome(NamedTuple):
    seq: int | None
    """The last command's entry, if they are in the log."""
    refusals: dict[str, Refusal]
    copied_bytes: int = 0
    """How much of the state the trial took."""


def submit_together(sequencer: Sequencer, sender: User, commands: Commands) -> Outcome:
    with sequencer.at_one_instant():
        copied_bytes = 0
        if any(sequencer.replica.receipts.find(sender.organisation, each) for each in commands):
            trial = _unless_resent(sequencer, sender, commands)
        elif len(commands) == 1 or all(each.independent for each in commands.values()):
            trial = _each_alone(sequencer, sender, commands)
        else:
            state, copied_bytes = _copy_for(sequencer.venue.state, commands)
            understudy = Sequencer(sequencer.log, Replica(state), sequencer.clock)
            trial = _in_turn(understudy, sender, commands)
        if refusals := dict(islice(trial, MOST_REFUSALS)):
            return Outcome(None, refusals, copied_bytes)
        entries = [sequencer.submit(sender, *each) for each in commands.items()]
    refused = ((entry.command_id, entry.refusal) for entry in entries if entry.refusal)
    return Outcome(entries[-1].seq, dict(islice(refused, MOST_REFUSALS)), copied_bytes)


def _unless_resent(sequencer: Sequencer, sender: User, commands: Commands) -> Refusals:
    """Used ids are refused, unless every command is in the log already just as it is here."""
    firsts = {each: sequencer.first_entry(sender, each) for each in commands}
    if not all(
        first and sequencer.is_resend(first, sender, commands[each])
        for each, first in firsts.items()
    ):
        for each, first in firsts.items():
            if first:
                yield each, COMMAND_ID_REUSED(id=each, seq=first.seq).refusal


def _each_alone(sequencer: Sequencer, sender: User, commands: Commands) -> Refusals:
    for command_id, command in commands.items():
        try:
            sequencer.check(sender, command)
        except RefusedError as error:
            yield command_id, error.refusal


def _in_turn(understudy: Sequencer, sender: User, commands: Commands) -> Refusals:
    for command_id, command in commands.items():
        if refusal := understudy.submit(sender, command_id, command).refusal:
            yield command_id, refusal


def _copy_for(state: State, commands: Commands) -> tuple[State, int]:
    """A decider sees only the shared state and its own market's, so the others are left empty."""
    markets = {tag_of(type(each)).rpartition(".")[0] for each in commands.values()} - {""}
    encoded = encode_state({name: getattr(state, name) for name in ("core", *markets)})
    return decode_state(encoded, State), len(encoded)
