"""The state that a stretch of log adds up to."""

from hashlib import sha256

from msgspec import msgpack

from gatebook.domain.parties import SYSTEM, User
from gatebook.domain.venue import State, Venue
from gatebook.engine.receipts import Receipts
from gatebook.engine.records import Entry, Head, Record


class Replica:
    def __init__(
        self, state: State | None = None, receipts: Receipts | None = None, head: Head | None = None
    ) -> None:
        self.venue = Venue(state)
        self.receipts = receipts or Receipts()
        self.head = head or Head()
        """The last whole record that has been followed or sealed."""

    def follow(self, record: Record) -> None:
        for entry in record.entries:
            self.apply(entry)
        self.head = record.head

    def apply(self, entry: Entry) -> None:
        venue, sender = self.venue, self.sender_of(entry)
        venue.begin(entry.seq, entry.at, sender, entry.command)
        for event in entry.events:
            venue.appliers[type(event)](event)
        self.receipts.remember(sender.organisation, entry)

    def sender_of(self, entry: Entry) -> User:
        return SYSTEM if entry.user == SYSTEM.id else self.venue.core.parties.users[entry.user]

    def encode(self) -> bytes:
        return msgpack.encode((self.venue.state, self.receipts))

    def state_hash(self) -> str:
        """Equal for equal states. It covers each order's place in its queue."""
        return sha256(self.encode()).hexdigest()

    @classmethod
    def decode(cls, encoded: bytes, head: Head) -> "Replica":
        return cls(*msgpack.decode(encoded, type=tuple[State, Receipts]), head)
