"""The `commands` and `check` calls."""

import asyncio
from collections.abc import Awaitable, Callable
from functools import partial

from gatebook.adapters.background import Start
from gatebook.adapters.nats.batches import answer, read_batch, write_answers
from gatebook.adapters.nats.calls import UNAUTHENTICATED, Call
from gatebook.adapters.protocol import Answer
from gatebook.domain.messages import Command
from gatebook.domain.refusals import RefusedError
from gatebook.domain.shared.lifecycle import AdvanceClock
from gatebook.domain.shared.users import IssueCredential, RemoveUser, RevokeCredential
from gatebook.engine.commits import Committer
from gatebook.engine.job_board import JobBoard
from gatebook.engine.records import Entry

MOST_UNSAVED_ENTRIES = 4096

_CHANGES_OF_ACCESS = (IssueCredential, RevokeCredential, RemoveUser)


class OrderEntry:
    def __init__(
        self,
        committer: Committer,
        jobs: JobBoard,
        authorise: Callable[[], Awaitable[None]],
        start: Start,
    ) -> None:
        self._committer = committer
        self._sequencer = committer.sequencer
        self._jobs = jobs
        self._authorise = authorise
        self._start = start

    async def commands(self, call: Call) -> None:
        items, is_array = read_batch(call.body, call.encoding)
        sender, submit = call.sender, self._sequencer.submit
        results: list[Entry | Answer] = []
        changes_access = False
        for item in items:
            if isinstance(item, Answer):
                results.append(item)
                continue
            command_id, command = item
            if changes_access and not call.authenticated:
                results.append(Answer(command_id, refusal=UNAUTHENTICATED().refusal))
                continue
            if isinstance(command, AdvanceClock):
                await self._advance(call, command_id, command)
            changes_access = changes_access or isinstance(command, _CHANGES_OF_ACCESS)
            results.append(submit(sender, command_id, command))

        reply = partial(_reply, call, results, is_array)
        if changes_access:
            self._start(self._reply_once_authorised(call, reply))
        else:
            self._committer.when_saved(reply)
        if len(self._sequencer.unsealed) >= MOST_UNSAVED_ENTRIES:
            await self._committer.saved_all()

    async def check(self, call: Call) -> None:
        """Answers each command as if it alone were sent now."""
        items, is_array = read_batch(call.body, call.encoding)
        answers: list[Entry | Answer] = [
            item if isinstance(item, Answer) else self._checked(call, *item) for item in items
        ]
        self._committer.when_saved(partial(_reply, call, answers, is_array))

    def _checked(self, call: Call, command_id: str, command: Command) -> Answer:
        try:
            self._sequencer.check(call.sender, command)
        except RefusedError as error:
            return Answer(command_id, refusal=error.refusal)
        return Answer(command_id)

    async def _advance(self, call: Call, command_id: str, command: AdvanceClock) -> None:
        """An id that was used before gets its first answer or a refusal, and so moves nothing."""
        used = self._sequencer.replica.receipts.find(call.sender.organisation, command_id)
        if used is None and self._sequencer.may_advance(call.sender, command):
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


async def _reply(call: Call, results: list[Entry | Answer], is_array: bool) -> None:
    if call.reply_to:
        sender = call.sender
        answers = [each if isinstance(each, Answer) else answer(each, sender) for each in results]
        await call.reply(write_answers(answers, is_array, call.encoding))
