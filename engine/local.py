"""A venue run in the caller's own thread, with no server: for scripts, what-ifs and tests."""

from gatebook.domain.messages import Command, Role
from gatebook.domain.parties import SYSTEM, User
from gatebook.domain.refusals import RefusedError
from gatebook.domain.shared.lifecycle import AdvanceClock
from gatebook.engine.records import Entry
from gatebook.engine.sequencer import Sequencer
from gatebook.engine.stores import readings_beside
from gatebook.engine.work import inputs_for, perform


class LocalEngine:
    """Does each job as it arises, where a served venue would hand it to a worker."""

    def __init__(self, sequencer: Sequencer) -> None:
        self.sequencer = sequencer
        self.state = sequencer.venue.state

    def send(self, user_id: str, command: Command, command_id: str = "") -> Entry:
        """The entry is on disk after the next `sequencer.commit()`."""
        sender = SYSTEM if user_id == SYSTEM.id else self.state.core.parties.user(user_id)
        if isinstance(command, AdvanceClock) and self.sequencer.may_advance(
            sender, command, command_id
        ):
            self.advance_to(command.to)
        self.sequencer.finish_chores()
        self.work()
        entry = self.sequencer.submit(sender, command_id, command)
        self.work()
        return entry

    def must(self, user_id: str, command: Command) -> Entry:
        """Sends a command, and raises its refusal if it gets one."""
        entry = self.send(user_id, command)
        if entry.refusal:
            raise RefusedError(entry.refusal)
        return entry

    def advance_to(self, instant: int) -> None:
        for _ in self.sequencer.walk_to(instant):
            self.work()

    def work(self) -> None:
        while job := next(self.state.jobs(), None):
            self.sequencer.commit()
            inputs = inputs_for(self.state, job)
            log = self.sequencer.log
            for command in perform(job, inputs, log.entries, readings_beside(log.where)):
                if refusal := self.sequencer.submit(self._worker(), "", command).refusal:
                    raise RefusedError(refusal)

    def _worker(self) -> User:
        users = self.state.core.parties.users.values()
        return next(user for user in users if user.role is Role.WORKER)
