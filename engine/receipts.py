"""Which command ids have been used, so that a resend gets its first answer."""

from msgspec import Struct

from gatebook.domain.quantities import DAY

WINDOW = DAY


class Receipts(Struct):
    """The entry of each command, by organisation and command id.

    Ids are dropped a whole window at a time, so each is kept for one to two windows.
    """

    turns_at: int = 0
    newer: dict[str, dict[str, int]] = {}
    older: dict[str, dict[str, int]] = {}

    def find(self, organisation: str, command_id: str) -> int | None:
        for generation in (self.newer, self.older):
            if (own := generation.get(organisation)) and command_id in own:
                return own[command_id]
        return None

    def remember(self, organisation: str, command_id: str, seq: int) -> None:
        own = self.newer.get(organisation)
        if own is None:
            own = self.newer[organisation] = {}
        own[command_id] = seq

    def turn(self, now: int) -> None:
        """Call once `now` has reached `turns_at`."""
        self.older = self.newer if now < self.turns_at + WINDOW else {}
        self.newer = {}
        self.turns_at = (now // WINDOW + 1) * WINDOW
