"""What others saw of the log. A chain alone cannot show that it was cut short or written anew."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from gatebook.domain.shared.lifecycle import EngineStarted
from gatebook.engine.checkpoints import Checkpoint
from gatebook.engine.records import DamagedLogError, Record
from gatebook.replay.verdicts import Coverage, Fault


class Witness(NamedTuple):
    """Word that this entry was in a record with this hash, which is in hexadecimal."""

    source: str
    seq: int
    record: str
    checkpoint: Checkpoint | None = None
    is_cache: bool = False
    """A cache can be damaged itself, so any other witness to as late an entry overrules it."""


class Hearing:
    """Holds each record against the witnesses. They are judged once the log's keys are known."""

    def __init__(self, witnesses: Iterable[Witness], coverage: Coverage) -> None:
        self._coverage = coverage
        self._witnesses = sorted(witnesses, key=lambda witness: witness.seq)
        self._heard = 0
        self._objections: dict[int, int] = {}
        """The start of the record that each objects to, by the witness's place."""
        self._keys: set[str] = set()
        self._last_seq = 0

    def see(self, record: Record) -> None:
        self._last_seq = record.entries[-1].seq
        for entry in record.entries:
            if entry.events and type(started := entry.events[0]) is EngineStarted:
                self._keys.add(started.signing_key)
        witnesses = self._witnesses
        while self._heard < len(witnesses) and witnesses[self._heard].seq <= self._last_seq:
            if witnesses[self._heard].record != record.hash.hex():
                self._objections[self._heard] = record.entries[0].seq
            self._heard += 1

    def faults(self, *, read_to_the_end: bool) -> Iterator[Fault]:
        """A checkpoint that the venue did not sign is no evidence against the log."""
        against: list[tuple[Witness, DamagedLogError]] = []
        agreed_seq = 0
        for place, witness in enumerate(self._witnesses):
            if place >= self._heard and not read_to_the_end:
                break
            if problem := self._discredit(witness.checkpoint):
                yield Fault(None, f"The checkpoint in {witness.source} {problem}.")
            elif place >= self._heard:
                problem = f"is missing: {witness.source} saw entry {witness.seq}"
                against.append((witness, DamagedLogError(self._last_seq + 1, problem)))
            elif place in self._objections:
                problem = f"has another history than {witness.source} saw"
                problem += f", and the change lies between entries {agreed_seq + 1} and "
                error = DamagedLogError(self._objections[place], f"{problem}{witness.seq}")
                against.append((witness, error))
            elif not witness.is_cache:
                agreed_seq = witness.seq
                self._coverage.count("witnesses_agreeing")
        self._coverage.count("witnessed_to_seq", agreed_seq)
        for witness, error in against:
            if not (witness.is_cache and witness.seq <= agreed_seq):
                yield Fault(error.seq, str(error))
                return

    def _discredit(self, checkpoint: Checkpoint | None) -> str:
        if checkpoint is None:
            return ""
        if not checkpoint.is_genuine():
            return "has a false signature"
        if checkpoint.key not in self._keys:
            return (
                f"is signed with the key {checkpoint.key}, which this log does not name. "
                "Either it is not this venue's, or the entry that named the key is gone"
            )
        return ""
