"""The `together` call: a group of commands, in as many parts as it needs, taken whole or not."""

from collections import defaultdict
from dataclasses import dataclass, field
from functools import partial
from time import monotonic

from gatebook.adapters.commands import MALFORMED
from gatebook.adapters.nats.admission import BYTES_A_COMMAND, RateLimits
from gatebook.adapters.nats.batches import read_batch
from gatebook.adapters.nats.calls import Call
from gatebook.adapters.nats.order_entry import CHANGES_OF_ACCESS
from gatebook.adapters.nats.resends import HashOf, Resends
from gatebook.adapters.nats.slow_lane import Rest
from gatebook.adapters.protocol import Answer, GroupPart, GroupReply
from gatebook.domain.messages import OUTSIDERS, Command, tag_of
from gatebook.domain.refusals import Ground, RefusedError
from gatebook.domain.shared.lifecycle import AdvanceClock
from gatebook.engine.commits import Committer
from gatebook.engine.together import Outcome, submit_together

GROUP_TOO_LARGE = Ground(
    "group_too_large",
    "An organisation may have {limit} MB of commands waiting to be taken together.",
)

MOST_MB, MOST_MB_OF_OUTSIDERS = 256, 64
LEAST_BYTES = 65_536
"""What a group counts as for its outcome alone."""
KEPT_SECONDS = 60.0


@dataclass
class _Group:
    parts: int = 0
    commands: dict[str, Command] = field(default_factory=dict)
    size: int = 0
    outcome: Outcome | None = None
    """Kept, so that a sender who missed it need not send every part again."""
    heard_at: float = field(default_factory=monotonic)


class GroupEntry:
    """Parts wait in memory only. After a restart, the sender is told to begin again."""

    def __init__(self, committer: Committer, limits: RateLimits, resends: Resends) -> None:
        self._resends = resends
        self._committer = committer
        self._limits = limits
        self._waiting: defaultdict[str, dict[tuple[str, str], _Group]] = defaultdict(dict)

    def together(self, call: Call) -> Rest | None:
        """Enters a whole group at once, unless the log must first be read for its ids."""
        sent, sender = call.encoding.decode_wire(call.body, GroupPart), call.sender
        self._forget_the_abandoned()
        groups, key = self._waiting[sender.organisation], (sender.id, sent.group)
        # A part that is refused takes its group with it.
        group = groups.pop(key, None) or _Group()
        if sent.part == group.parts and group.outcome is None:
            self._add(call, group, sent, sum(max(g.size, LEAST_BYTES) for g in groups.values()))
            if sent.last and self._resends.must_read(sender, group.commands):
                return partial(self._enter_once_read, call, key, group)
            if sent.last:
                outcome = submit_together(self._committer.sequencer, sender, group.commands)
                group = self._entered(call, group, outcome)
        self._keep(call, key, group)
        seq = group.outcome.seq if group.outcome else None
        if seq and seq <= self._committer.sequencer.replica.head.seq:
            return partial(self._reply_with_an_old_hash, call, group)
        self._reply_when_saved(call, group, self._committer.hash_of)
        return None

    async def _enter_once_read(self, call: Call, key: tuple[str, str], group: _Group) -> None:
        outcome = await self._resends.submit_together(call, group.commands)
        group = self._entered(call, group, outcome)
        self._keep(call, key, group)
        await self._reply_with_an_old_hash(call, group)

    def _entered(self, call: Call, group: _Group, outcome: Outcome) -> _Group:
        self._limits.charge(call.sender.organisation, outcome.copied_bytes // BYTES_A_COMMAND)
        return _Group(group.parts, outcome=outcome)

    def _keep(self, call: Call, key: tuple[str, str], group: _Group) -> None:
        # A group of one part is as quick to send again as to remember.
        if group.commands or group.parts > 1:
            self._waiting[call.sender.organisation][key], group.heard_at = group, monotonic()

    def _add(self, call: Call, group: _Group, sent: GroupPart, others_bytes: int) -> None:
        group.parts += 1
        group.size += len(call.body)
        most_mb = MOST_MB_OF_OUTSIDERS if call.sender.role in OUTSIDERS else MOST_MB
        if others_bytes + group.size > most_mb * 1_000_000:
            raise GROUP_TOO_LARGE(limit=most_mb)
        items, _ = read_batch(bytes(sent.commands), call.encoding)
        if not items:
            raise MALFORMED(problem="a part needs a command")
        self._limits.charge(call.sender.organisation, len(items) - 1)
        for item in items:
            if isinstance(item, Answer):
                assert item.refusal
                raise RefusedError(item.refusal)
            command_id, command = item
            if isinstance(command, (AdvanceClock, *CHANGES_OF_ACCESS)):
                raise MALFORMED(problem=f"{tag_of(type(command))} cannot be part of a group")
            if group.commands.setdefault(command_id, command) is not command:
                raise MALFORMED(problem=f"the id {command_id!r} is in the group twice")

    def _forget_the_abandoned(self) -> None:
        since = monotonic() - KEPT_SECONDS
        for groups in self._waiting.values():
            for key in [key for key, group in groups.items() if group.heard_at < since]:
                del groups[key]

    async def _reply_with_an_old_hash(self, call: Call, group: _Group) -> None:
        seq = group.outcome.seq if group.outcome else None
        self._reply_when_saved(call, group, await self._resends.hashes_for([seq] if seq else []))

    def _reply_when_saved(self, call: Call, group: _Group, hash_of: HashOf) -> None:
        parts, (seq, refusals, _) = group.parts, group.outcome or Outcome(None, {})

        def reply() -> None:
            refused = tuple(Answer(each, refusal=why) for each, why in refusals.items())
            record = hash_of(seq) if seq else None
            call.reply(call.encoding.encode(GroupReply(parts, seq, record, refused)))

        self._committer.when_saved(reply, unhurried=call.slow)
