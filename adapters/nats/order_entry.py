"""The `commands` and `check` calls."""

import asyncio
from collections.abc import Awaitable, Callable
from contextlib import AbstractContextManager
from functools import partial

from gatebook.adapters.background import Start
from gatebook.adapters.metrics import Metrics
from gatebook.adapters.nats.admission import RateLimits
from gatebook.adapters.nats.batches import Sent, read_batch, write_reply
from gatebook.adapters.nats.calls import Call
from gatebook.adapters.nats.feeds import Feeds
from gatebook.adapters.nats.resends import HashOf, Resends
from gatebook.adapters.nats.slow_lane import Rest
from gatebook.adapters.protocol import Answer
from gatebook.domain.messages import Command
from gatebook.domain.refusals import RefusedError
from gatebook.domain.shared.lifecycle import AdvanceClock
from gatebook.domain.shared.users import IssueCredential, RemoveUser, RevokeCredential
from gatebook.engine.commits import Committer
from gatebook.engine.job_board import JobBoard
from gatebook.engine.records import Entry

CHANGES_OF_ACCESS = (IssueCredential, RevokeCredential, RemoveUser)
_NEED_A_WAIT = frozenset((AdvanceClock, *CHANGES_OF_ACCESS))

Results = list[Entry | Answer]


class OrderEntry:
    def __init__(
        self,
        committer: Committer,
        jobs: JobBoard,
        authorise: Callable[[], Awaitable[None]],
        start: Start,
        limits: RateLimits,
        metrics: Metrics,
        feeds: Feeds,
        resends: Resends,
        pause: Callable[[], AbstractContextManager[None]],
    ) -> None:
        """`pause` holds back everyone's commands for the length of a block."""
        self._committer = committer
        self._sequencer = committer.sequencer
        self._jobs = jobs
        self._authorise = authorise
        self._start = start
        self._limits = limits
        self._metrics = metrics
        self._feeds = feeds
        self._resends = resends
        self._pause = pause
        self._advancing = asyncio.Lock()

    def commands(self, call: Call) -> Rest | None:
        """Enters them at once, as far as the first that may have to wait for something."""
        items, is_array = self._read(call)
        sender, sequencer = call.sender, self._sequencer
        sealed_seq = sequencer.replica.head.seq
        results: Results = []
        for item in items:
            if not isinstance(item, tuple):
                results.append(self._unreadable(item))
                continue
            command_id, command = item
            entry = None
            if type(command) not in _NEED_A_WAIT:
                entry = sequencer.try_submit(sender, command_id, command)
            # The reply to the resend of a sealed entry needs the hash of an earlier record.
            if entry is None or entry.seq <= sealed_seq:
                return partial(self._finish, call, items[len(results) :], results, is_array)
            results.append(entry)
        reply = partial(self._reply, call, results, is_array, self._committer.hash_of)
        self._committer.when_saved(reply, unhurried=call.slow)
        return None

    def check(self, call: Call) -> None:
        """Answers each command as if it alone were sent now."""
        items, is_array = self._read(call)
        answers: Results = [
            item if isinstance(item, Answer) else self._checked(call, *item) for item in items
        ]
        reply = partial(self._reply, call, answers, is_array, self._committer.hash_of)
        self._committer.when_saved(reply, unhurried=call.slow)

    async def _finish(
        self, call: Call, items: list[Sent], results: Results, is_array: bool
    ) -> None:
        changes_access = False
        for item in items:
            if not isinstance(item, tuple):
                results.append(self._unreadable(item))
                continue
            command_id, command = item
            try:
                if type(command) is AdvanceClock:
                    await self._resends.recall(call, command_id)
                    await self._advance(call, command_id, command)
                results.append(await self._resends.submit(call, command_id, command))
            except RefusedError as error:
                # The key was revoked by an earlier command, or during a wait.
                results.append(Answer(command_id, refusal=error.refusal))
            else:
                changes_access |= type(command) in CHANGES_OF_ACCESS
        await self._reply_when_saved(call, results, is_array, changes_access)

    async def _reply_when_saved(
        self, call: Call, results: Results, is_array: bool, changes_access: bool
    ) -> None:
        hash_of = await self._resends.hashes_for(e.seq for e in results if isinstance(e, Entry))

        def reply_once_authorised() -> None:
            body = write_reply(results, is_array, call.sender, call.encoding, self._feeds, hash_of)
            self._start(self._authorise_and_reply(call, body))

        if changes_access:
            self._committer.hurry()
            self._committer.when_saved(reply_once_authorised)
        else:
            reply = partial(self._reply, call, results, is_array, hash_of)
            self._committer.when_saved(reply, unhurried=call.slow)

    def _unreadable(self, answer: Answer) -> Answer:
        self._metrics.refused(answer.refusal.code if answer.refusal else "")
        return answer

    def _read(self, call: Call) -> tuple[list[Sent], bool]:
        items, is_array = read_batch(call.body, call.encoding)
        if len(items) > 1:
            self._limits.charge(call.sender.organisation, len(items) - 1)
        return items, is_array

    def _checked(self, call: Call, command_id: str, command: Command) -> Answer:
        try:
            self._sequencer.check(call.sender, command)
        except RefusedError as error:
            return Answer(command_id, refusal=error.refusal)
        return Answer(command_id)

    async def _advance(self, call: Call, command_id: str, command: AdvanceClock) -> None:
        with self._pause():
            async with self._advancing:
                if self._sequencer.may_advance(call.sender, command, command_id):
                    for _ in self._sequencer.walk_to(command.to):
                        while not self._jobs.idle():
                            await self._committer.saved_all()
                            await asyncio.sleep(0.01)

    async def _authorise_and_reply(self, call: Call, body: bytes) -> None:
        """A key works by the time its issue is answered. Whoever revokes their own hears first."""
        if call.credential not in call.caller.credentials:
            call.reply(body)
            await asyncio.sleep(0.2)
            await self._authorise()
        else:
            await self._authorise()
            call.reply(body)

    def _reply(self, call: Call, results: Results, is_array: bool, hash_of: HashOf) -> None:
        if call.reply_to:
            sender, feeds = call.sender, self._feeds
            call.reply(write_reply(results, is_array, sender, call.encoding, feeds, hash_of))
