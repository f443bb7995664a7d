"""The state that a stretch of log adds up to."""

from hashlib import sha256

from gatebook.domain.parties import SYSTEM, User
from gatebook.domain.saving import decode_state, encode_state
from gatebook.domain.venue import State, Venue
from gatebook.engine.receipts import Receipts
from gatebook.engine.records import Entry, Head, Record

_SAVED = tuple[State, Receipts]


class Replica:
    def __init__(
        self, state: State | None = None, receipts: Receipts | None = None, head: Head | None = None
    ) -> None:
        self.venue = Venue(state)
        self.receipts = receipts or Receipts()
        self.head = head or Head()
        """The last whole record that has been followed or sealed."""
        self._users = self.venue.core.parties.users

    def follow(self, record: Record) -> None:
        for entry in record.entries:
            self.apply(entry)
        self.head = record.head

    def apply(self, entry: Entry) -> None:
        venue, sender = self.venue, self.sender_of(entry)
        venue.begin(entry.seq, entry.at, sender, entry.command)
        for event in entry.events:
            venue.apply(event)
        self.receipts.remember(sender.organisation, entry)

    def sender_of(self, entry: Entry) -> User:
        user_id = entry.user
        return SYSTEM if user_id == SYSTEM.id else self._users[user_id]

    def encode(self) -> bytes:
        return encode_state((self.venue.state, self.receipts))

    def state_hash(self) -> str:
        """Equal for equal states. It covers each order's place in its queue."""
        return sha256(self.encode()).hexdigest()

    @classmethod
    def decode(cls, encoded: bytes, head: Head) -> "Replica":
        state, receipts = decode_state(encoded, _SAVED)
        return cls(state, receipts, head)
