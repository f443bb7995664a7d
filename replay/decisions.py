"""Deciding each logged command again, and holding the entry against the result."""

from gatebook.domain.messages import Event, tag_of
from gatebook.domain.parties import SYSTEM, User
from gatebook.domain.quantities import NEVER, TIME
from gatebook.domain.refusals import Refusal, RefusedError
from gatebook.domain.shared.lifecycle import CreateVenue, StartEngine
from gatebook.engine.log import Log, LogUnavailableError
from gatebook.engine.receipts import COMMAND_ID_REUSED
from gatebook.engine.records import Entry, Record
from gatebook.engine.replica import Replica
from gatebook.engine.sequencer import INTERNAL_ERROR
from gatebook.engine.version import VERSION
from gatebook.replay.contrast import contrast
from gatebook.replay.resolving import Resolver
from gatebook.replay.verdicts import Coverage, DifferenceError, Finding


class Retrial:
    """A command is bound to have the same outcome only under the version that first decided it."""

    def __init__(self, log: Log, coverage: Coverage, *, resolve: bool) -> None:
        self.replica = Replica()
        self._log = log
        self._coverage = coverage
        self._resolver = Resolver(log, self.replica.venue.state, coverage) if resolve else None
        self._version = VERSION
        self._other_versions: set[str] = set()
        coverage.counts |= {"decided_again": 0, "only_applied": 0}

    def follow(self, record: Record) -> None:
        if not self.replica.head.seq:
            # The venue's creation comes before the entry that names the version.
            starts = (each.command for each in record.entries)
            self._version = next((s.version for s in starts if type(s) is StartEngine), VERSION)
        self._decided = 0
        try:
            for entry in record.entries:
                self._follow(entry)
        except (DifferenceError, LogUnavailableError):
            raise
        except Exception as error:
            problem = f"does not apply to the state before it ({error!r:.200})"
            raise DifferenceError(entry.seq, problem) from error
        finally:
            self._coverage.count("decided_again", self._decided)
        self.replica.head = record.head

    def _follow(self, entry: Entry) -> None:
        sender = self.replica.sender_of(entry)
        if entry.refusal and entry.events:
            raise DifferenceError(entry.seq, "has both a refusal and events")
        self._check_agenda(entry, sender)
        reused = self._is_reuse(entry, sender)
        if sender is SYSTEM and type(entry.command) is StartEngine:
            self._version = entry.command.version
        if self._version != VERSION:
            self._only_apply(entry)
            return
        if self._resolver and not entry.refusal:
            self._resolver.before(entry)
        self.replica.venue.begin(entry.seq, entry.at, sender, entry.command)
        if entry.refusal and entry.refusal.code == INTERNAL_ERROR.code and sender is not SYSTEM:
            self._check_failure(entry, sender)
        elif not reused:
            self._decide(entry, sender)
        self.replica.receipts.remember(sender.organisation, entry)
        self._decided += 1

    def _check_agenda(self, entry: Entry, sender: User) -> None:
        venue, command = self.replica.venue, entry.command
        due_at = max(venue.core.agenda.next_at, venue.core.now)
        if sender is not SYSTEM:
            in_turn = entry.at < due_at
        elif type(command) is StartEngine or type(command) is CreateVenue:
            # A start is entered ahead of what fell due in the downtime.
            in_turn = entry.at <= due_at
        elif due_at == NEVER:
            raise DifferenceError(entry.seq, f"is a {tag_of(type(command))} that was never due")
        elif entry.at < due_at:
            in_turn = command == venue.first_chore()
        else:
            in_turn = entry.at == due_at and command == venue.first_due()
        if not in_turn:
            raise DifferenceError(
                entry.seq,
                f"is {tag_of(type(command))} at {TIME.text(entry.at)}, but next on the agenda was "
                f"{tag_of(type(venue.first_due()))} at {TIME.text(due_at)}",
            )

    def _is_reuse(self, entry: Entry, sender: User) -> bool:
        """Whether it was rightly refused for its id. A true resend is answered and not logged."""
        first_seq = self.replica.receipts.find(sender.organisation, entry.command_id)
        if first_seq is None:
            return False
        if not entry.refusal or entry.refusal.code != COMMAND_ID_REUSED.code:
            problem = f"decides the command id {entry.command_id!r} again, after entry {first_seq}"
            raise DifferenceError(entry.seq, problem)
        first = next(self._log.entries(first_seq))
        if first.command == entry.command and self.replica.sender_of(first).role is sender.role:
            raise DifferenceError(entry.seq, f"refuses a true resend of entry {first_seq}")
        return True

    def _decide(self, entry: Entry, sender: User) -> None:
        events: list[Event] = []
        refusal: Refusal | None = None
        try:
            self.replica.venue.execute(sender, entry.command, events)
        except RefusedError as error:
            refusal = error.refusal
        if refusal == entry.refusal and events == entry.events:
            return
        if refusal == entry.refusal:
            difference = contrast("events", entry.events, events)
        elif refusal and entry.refusal:
            difference = contrast("refusal", entry.refusal, refusal)
        else:
            difference = f"it was {_outcome(entry.refusal)}, and should be {_outcome(refusal)}"
        what = tag_of(type(entry.command))
        raise DifferenceError(entry.seq, f"is not what its command, {what}, leads to: {difference}")

    def _check_failure(self, entry: Entry, sender: User) -> None:
        """The cause may have been passing, such as a lack of memory, so it need not recur."""
        try:
            self.replica.venue.check(sender, entry.command)
            outcome = _outcome(None)
        except RefusedError as error:
            outcome = _outcome(error.refusal)
        except Exception:
            return
        problem = f"The engine failed on this command, which would now be {outcome}."
        remedy = "Look for `command_failed` in the engine's own output."
        self._coverage.note(Finding("entries", entry.seq, problem, remedy))

    def _only_apply(self, entry: Entry) -> None:
        self.replica.apply(entry)
        self._coverage.count("only_applied")
        if self._version not in self._other_versions:
            self._other_versions.add(self._version)
            problem = f"Version {self._version} decided entries from here. They were only applied."
            remedy = "Verify with that version as well."
            self._coverage.note(Finding("versions", entry.seq, problem, remedy))


def _outcome(refusal: Refusal | None) -> str:
    return f"refused as {refusal.code}" if refusal else "accepted"
