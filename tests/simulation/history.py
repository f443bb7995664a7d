"""The checker's copy of the log, and the promises that hold in any market.

It learns of an entry only by reading it back from disk. So all that it knows was committed, and a
state that agrees with it owes nothing to a command that was not.
"""

from collections import Counter

from gatebook.domain.shared.users import UserAdded
from gatebook.engine.records import Head
from tests.simulation.violations import ViolationError, require, require_same

REMEMBERED_MICROSECONDS = 24 * 3600 * 10**6
REUSED = "command_id_reused"


class History:
    """Each checker has `handlers` by type of event, and is told when an entry ends."""

    def __init__(self, checkers):
        self.entries, self.head, self.now = [], Head(), 0
        self._checkers = checkers
        self._users, self._firsts = {}, {}
        self._handlers = {UserAdded: [self._user_added]}
        for checker in checkers:
            for kind, handler in checker.handlers.items():
                self._handlers.setdefault(kind, []).append(handler)

    def read(self, log):
        """Checks what has been stored since the last reading, and returns it."""
        known = len(self.entries)
        for record in log.records(self.head):
            for entry in record.entries:
                try:
                    self._check(entry)
                except Exception as error:
                    if not isinstance(error, ViolationError):
                        error.add_note("The entry names something that the checker's books lack.")
                    error.entry = entry
                    raise
            self.head = record.head
        return self.entries[known:]

    def acknowledge(self, user, command_id, command, answer, resent):
        logged = self.entries[answer.seq - 1] if answer.seq <= len(self.entries) else None
        if logged != answer:
            require(False, "an acknowledged command is in the log", answer, logged)
        same_sender = self._users[answer.user] == self._users[user]
        if not (same_sender and answer.command_id == command_id and answer.command == command):
            require(False, "an answer is to the command that was sent", command, answer)
        if resent:
            require(_code(answer) != REUSED, "a resend gets its first answer", answer)

    def compare(self, state):
        found = (state.core.seq, state.core.now)
        require(found == (len(self.entries), self.now), "the state is at the log's end", found)
        for checker in self._checkers:
            checker.compare(state)

    def compare_views(self, rows):
        shown = {seq: rest for seq, *rest in rows("log", "seq user command_id refusal")}
        logged = {e.seq: [e.user, e.command_id, _code(e)] for e in self.entries}
        require_same(shown, logged, "the views show every entry")
        for checker in self._checkers:
            checker.compare_views(rows)

    def outcomes(self):
        """How often each type of command was accepted (True) and refused."""
        return Counter((type(entry.command), entry.refusal is None) for entry in self.entries)

    def _check(self, entry):
        require(entry.seq == len(self.entries) + 1, "sequence numbers are gapless")
        require(entry.at >= self.now, "time never runs backwards", self.now)
        self.entries.append(entry)
        self.now = entry.at
        if entry.command_id:
            self._check_id(entry)
        if entry.refusal:
            require(not entry.events, "a refused command has no effect")
            require(entry.refusal.code != "internal_error", "the engine fails on no command")
            require(entry.user != "system", "what falls due is never refused")
            return
        for event in entry.events:
            for handler in self._handlers.get(type(event), ()):
                handler(event, entry)
        for checker in self._checkers:
            checker.end_of(entry)

    def _check_id(self, entry):
        """After a day the venue may have forgotten an id, and may then take it as new."""
        organisation, role = self._users[entry.user]
        first = self._firsts.get((organisation, entry.command_id))
        if _code(entry) == REUSED:
            other = first and (first.command, self._users[first.user][1]) != (entry.command, role)
            require(other, "only an id that was used for other content is refused", first)
            return
        fresh = first is None or entry.at - first.at > REMEMBERED_MICROSECONDS
        require(fresh, "a command is in the log exactly once", first)
        self._firsts[organisation, entry.command_id] = entry

    def _user_added(self, event, entry):
        self._users[event.user] = (event.organisation, event.role)


def _code(entry):
    return entry.refusal.code if entry.refusal else ""
