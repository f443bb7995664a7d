"""Which command ids have been used, so that a resend gets its first answer."""

from msgspec import Struct

from gatebook.domain.quantities import DAY
from gatebook.domain.refusals import Ground
from gatebook.engine.records import Entry

COMMAND_ID_REUSED = Ground(
    "command_id_reused", "The command id {id} was used for another command, in entry {seq}."
)

WINDOW = DAY


class Receipts(Struct):
    """The entry of each command, by organisation and command id.

    Ids are dropped a whole window at a time, so each is kept for one to two windows.
    """

    turns_at: int = 0
    newer: dict[str, dict[str, int]] = {}
    older: dict[str, dict[str, int]] = {}

    def find(self, organisation: str, command_id: str) -> int | None:
        if organisation in self.newer and command_id in self.newer[organisation]:
            return self.newer[organisation][command_id]
        return self.older[organisation].get(command_id) if organisation in self.older else None

    def remember(self, organisation: str, entry: Entry) -> None:
        if entry.at >= self.turns_at:
            self._turn(entry.at)
        if entry.command_id and (not entry.refusal or entry.refusal.code != COMMAND_ID_REUSED.code):
            try:
                self.newer[organisation][entry.command_id] = entry.seq
            except KeyError:
                self.newer[organisation] = {entry.command_id: entry.seq}

    def _turn(self, now: int) -> None:
        self.older = self.newer if now < self.turns_at + WINDOW else {}
        self.newer = {}
        self.turns_at = (now // WINDOW + 1) * WINDOW
