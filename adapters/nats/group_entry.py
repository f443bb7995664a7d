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
from gatebook.adapters.nats.resends import Resends
from gatebook.adapters.nats.slow_lane import Rest
from gatebook.adapters.protocol import Answer, GroupPart, GroupReply
from gatebook.domain.messages import OUTSIDERS, Command, tag_of
from gatebook.domain.refusals import Ground, RefusedError
from gatebook.domain.shared.lifecycle import AdvanceClock
from gatebook.engine.commits import Committer
from gatebook.engine.together import Outcome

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

    def together(self, call: Call) -> Rest:
        return partial(self._take_part, call)

    async def _take_part(self, call: Call) -> None:
        sent, sender = call.encoding.decode_wire(call.body, GroupPart), call.sender
        self._forget_the_abandoned()
        groups, key = self._waiting[sender.organisation], (sender.id, sent.group)
        # A part that is refused takes its group with it.
        group = groups.pop(key, None) or _Group()
        if sent.part == group.parts and group.outcome is None:
            self._add(call, group, sent, sum(max(g.size, LEAST_BYTES) for g in groups.values()))
            if sent.last:
                outcome = await self._resends.submit_together(sender, group.commands)
                self._limits.charge(sender.organisation, outcome.copied_bytes // BYTES_A_COMMAND)
                group = _Group(group.parts, outcome=outcome)
        # A group of one part is as quick to send again as to remember.
        if group.commands or group.parts > 1:
            groups[key], group.heard_at = group, monotonic()
        await self._reply_when_saved(call, group.parts, group.outcome)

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

    async def _reply_when_saved(self, call: Call, parts: int, outcome: Outcome | None) -> None:
        seq, refusals, _ = outcome or Outcome(None, {})
        hash_of = await self._resends.hashes_for([seq] if seq else [])

        def reply() -> None:
            refused = tuple(Answer(each, refusal=why) for each, why in refusals.items())
            record = hash_of(seq) if seq else None
            call.reply(call.encoding.encode(GroupReply(parts, seq, record, refused)))

        self._committer.when_saved(reply, unhurried=call.slow)
