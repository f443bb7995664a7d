"""Which command ids have been used, so that a resend gets its first answer."""

from typing import Any, ClassVar

from gatebook.domain.id_table import IdTable
from gatebook.domain.quantities import DAY
from gatebook.domain.refusals import Ground
from gatebook.domain.saving import Saveable
from gatebook.engine.records import Entry

COMMAND_ID_REUSED = Ground(
    "command_id_reused", "The command id {id} was used for another command, in entry {seq}."
)

WINDOW = DAY

_Seqs = dict[str, IdTable]


class Receipts(Saveable):
    """The entry of each command, by organisation and command id.

    Ids are dropped a whole window at a time, so each is kept for one to two windows.
    """

    FIELDS: ClassVar[dict[str, Any]] = {"turns_at": int, "newer": _Seqs, "older": _Seqs}

    def __init__(
        self, turns_at: int = 0, newer: _Seqs | None = None, older: _Seqs | None = None
    ) -> None:
        self.turns_at = turns_at
        self.newer = newer or {}
        self.older = older or {}

    def find(self, organisation: str, command_id: str) -> int | None:
        own = self.newer.get(organisation)
        seq = None if own is None else own.get(command_id)
        if seq is not None:
            return seq
        own = self.older.get(organisation)
        return None if own is None else own.get(command_id)

    def remember(self, organisation: str, entry: Entry) -> None:
        at, command_id, refusal = entry.at, entry.command_id, entry.refusal
        if at >= self.turns_at:
            self._turn(at)
        if command_id and (refusal is None or refusal.code != COMMAND_ID_REUSED.code):
            own = self.newer.get(organisation)
            if own is None:
                own = self.newer[organisation] = IdTable()
            own.put(command_id, entry.seq)

    def _turn(self, now: int) -> None:
        self.older = self.newer if now < self.turns_at + WINDOW else {}
        self.newer = {}
        self.turns_at = (now // WINDOW + 1) * WINDOW
