"""The `commands` and `check` calls."""

import asyncio
from collections.abc import Awaitable, Callable
from functools import partial

from gatebook.adapters.background import Start
from gatebook.adapters.metrics import Metrics
from gatebook.adapters.nats.admission import RateLimits
from gatebook.adapters.nats.batches import Sent, read_batch, write_reply
from gatebook.adapters.nats.calls import UNAUTHENTICATED, Call
from gatebook.adapters.nats.feeds import Feeds
from gatebook.adapters.protocol import Answer
from gatebook.domain.messages import Command
from gatebook.domain.refusals import RefusedError
from gatebook.domain.shared.lifecycle import AdvanceClock
from gatebook.domain.shared.users import IssueCredential, RemoveUser, RevokeCredential
from gatebook.engine.commits import Committer
from gatebook.engine.job_board import JobBoard
from gatebook.engine.records import Entry

ENTRIES_A_TURN = 256

CHANGES_OF_ACCESS = (IssueCredential, RevokeCredential, RemoveUser)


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
    ) -> None:
        self._committer = committer
        self._sequencer = committer.sequencer
        self._jobs = jobs
        self._authorise = authorise
        self._start = start
        self._limits = limits
        self._metrics = metrics
        self._feeds = feeds

    async def commands(self, call: Call) -> None:
        items, is_array = self._read(call)
        sender, submit = call.sender, self._sequencer.submit
        results: list[Entry | Answer] = []
        changes_access = False
        for item in items:
            if not isinstance(item, tuple):
                self._metrics.refused(item.refusal.code if item.refusal else "")
                results.append(item)
                continue
            command_id, command = item
            if changes_access and not call.authenticated:
                results.append(Answer(command_id, refusal=UNAUTHENTICATED().refusal))
                continue
            if type(command) is AdvanceClock:
                await self._advance(call, command_id, command)
            elif type(command) in CHANGES_OF_ACCESS:
                changes_access = True
            results.append(submit(sender, command_id, command))

        reply = partial(self._reply, call, results, is_array)
        if changes_access:
            self._start(self._reply_once_authorised(call, reply))
        else:
            self._committer.when_saved(reply, unhurried=call.slow)
        if self._committer.backlog >= ENTRIES_A_TURN:
            # Messages that have already arrived would otherwise keep the commit from starting.
            await asyncio.sleep(0)

    async def check(self, call: Call) -> None:
        """Answers each command as if it alone were sent now."""
        items, is_array = self._read(call)
        answers: list[Entry | Answer] = [
            item if isinstance(item, Answer) else self._checked(call, *item) for item in items
        ]
        reply = partial(self._reply, call, answers, is_array)
        self._committer.when_saved(reply, unhurried=call.slow)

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
        if self._sequencer.may_advance(call.sender, command, command_id):
            for _ in self._sequencer.walk_to(command.to):
                while not self._jobs.idle():
                    await self._committer.saved_all()
                    await asyncio.sleep(0.01)

    async def _reply_once_authorised(
        self, call: Call, reply: Callable[[], Awaitable[None]]
    ) -> None:
        """A key works by the time its issue is answered. Whoever revokes their own hears first."""
        await self._committer.saved_all()
        if call.credential not in call.caller.credentials:
            await reply()
            await asyncio.sleep(0.2)
            await self._authorise()
        else:
            await self._authorise()
            await reply()

    async def _reply(self, call: Call, results: list[Entry | Answer], is_array: bool) -> None:
        if not call.reply_to:
            return
        feeds, hash_of = self._feeds, self._committer.hash_of
        await call.reply(write_reply(results, is_array, call.sender, call.encoding, feeds, hash_of))
