"""Resends whose first entry has left memory. A thread reads it, so that other calls go on."""

import asyncio
from collections import deque
from collections.abc import Callable, Iterable
from itertools import islice

from gatebook.adapters.nats.calls import UNAUTHENTICATED, Call
from gatebook.domain.messages import Command
from gatebook.domain.parties import User
from gatebook.domain.refusals import Refusal
from gatebook.engine.commits import Committer
from gatebook.engine.receipts import COMMAND_ID_REUSED
from gatebook.engine.records import DamagedLogError, Entry
from gatebook.engine.together import MOST_REFUSALS, Commands, Outcome, submit_together

HashOf = Callable[[int], str]
"""Gives the hash of the record that holds an entry, in hexadecimal."""


class Resends:
    def __init__(self, committer: Committer) -> None:
        self._committer = committer
        self._sequencer = committer.sequencer
        self._hashes: deque[tuple[range, str]] = deque(maxlen=64)

    def must_read(self, sender: User, command_ids: Iterable[str]) -> bool:
        return any(self._sequencer.unread_seq(sender, each) for each in command_ids)

    async def recall(self, call: Call, command_id: str) -> None:
        """Once this returns, and until the next wait, the sequencer has the id's first entry.

        Every command that has waited for anything comes this way, so its key is checked again here.
        """
        while seq := self._sequencer.unread_seq(call.sender, command_id):
            await self._read(seq)
        if not call.authenticated:
            raise UNAUTHENTICATED()

    async def submit(self, call: Call, command_id: str, command: Command) -> Entry:
        await self.recall(call, command_id)
        return self._sequencer.submit(call.sender, command_id, command)

    async def submit_together(self, call: Call, commands: Commands) -> Outcome:
        """A group's used ids may be in more records than memory keeps, so each is read in turn."""
        sequencer, sender = self._sequencer, call.sender
        seq, refusals = 0, dict[str, Refusal]()
        for command_id, command in commands.items():
            await self.recall(call, command_id)
            first = sequencer.first_entry(sender, command_id)
            if first is None or not sequencer.is_resend(first, sender, command):
                return self._refuse_used_ids(sender, commands)
            seq = first.seq
            if first.refusal and len(refusals) < MOST_REFUSALS:
                refusals[command_id] = first.refusal
        return Outcome(seq, refusals)

    async def hashes_for(self, seqs: Iterable[int]) -> HashOf:
        """For an announcement of these entries, which must be asked for before the next wait."""
        hashes: dict[int, str] = {}
        unknown, replica = sorted(seqs, reverse=True), self._sequencer.replica
        while unknown and unknown[-1] <= replica.head.seq:
            seq = unknown.pop()
            hashes[seq] = self._known_hash(seq) or await self._read(seq)
        return lambda seq: hashes.get(seq) or self._committer.hash_of(seq)

    def _refuse_used_ids(self, sender: User, commands: Commands) -> Outcome:
        find = self._sequencer.replica.receipts.find
        used = ((each, seq) for each in commands if (seq := find(sender.organisation, each)))
        refused = ((each, COMMAND_ID_REUSED(id=each, seq=seq).refusal) for each, seq in used)
        if refusals := dict(islice(refused, MOST_REFUSALS)):
            return Outcome(None, refusals)
        # The ids were forgotten during the reading.
        return submit_together(self._sequencer, sender, commands)

    def _known_hash(self, seq: int) -> str:
        read = (digest for entries, digest in self._hashes if seq in entries)
        return next(read, "") or self._committer.hash_of(seq)

    async def _read(self, seq: int) -> str:
        record = await asyncio.to_thread(self._sequencer.log.record_at, seq)
        if record is None:
            raise DamagedLogError(seq, "has gone from the log")
        self._sequencer.keep(record)
        digest = record.hash.hex()
        self._hashes.appendleft((range(record.entries[0].seq, record.head.seq + 1), digest))
        return digest
