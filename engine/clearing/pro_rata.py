"""Sharing volume pro rata, or as near to it as a market's constraints allow."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from typing import Protocol, TypeVar

from gatebook.domain.quantities import share_pro_rata

Claim = TypeVar("Claim")


class Pool(Protocol[Claim]):
    """Volume that may move between claims, in moves that add up to nothing."""

    def weight(self, claim: Claim) -> int: ...

    def held(self, claim: Claim) -> int: ...

    def kind(self, claim: Claim) -> Hashable:
        """What one claim of a kind may be given, any other of that kind may be given instead."""

    def allows(self, moves: Mapping[Claim, int]) -> bool: ...

    def move(self, moves: Mapping[Claim, int]) -> None: ...


def even_out(pool: Pool[Claim], claims: Sequence[Claim]) -> None:
    """Gives each claim its share of what they all hold. Earlier claims win tied remainders.

    Where a constraint is in the way, volume moves towards those shares until it is stopped. The
    claims on each side of that constraint then share among themselves.
    """
    shares = share_pro_rata(sum(map(pool.held, claims)), list(map(pool.weight, claims)))
    owed = {claim: share - pool.held(claim) for claim, share in zip(claims, shares, strict=True)}
    if not any(owed.values()):
        return
    if pool.allows(owed):
        pool.move(owed)
        return
    while _repay(pool, owed):
        pass
    waiting = {pool.kind(claim): claim for claim in claims if owed[claim] > 0}.values()
    if not waiting:
        return
    held_back = {
        claim
        for claim in claims
        if owed[claim] > 0
        or (not owed[claim] and any(_most(pool, claim, taker, 1) for taker in waiting))
    }
    even_out(pool, [claim for claim in claims if claim in held_back])
    even_out(pool, [claim for claim in claims if claim not in held_back])


def _repay(pool: Pool[Claim], owed: dict[Claim, int]) -> bool:
    """Moves what it can from claims above their share to those below. Says if anything moved."""
    queues: defaultdict[Hashable, list[Claim]] = defaultdict(list)
    for claim in reversed(owed):
        if owed[claim] > 0:
            queues[pool.kind(claim)].append(claim)
    moved = False
    for giver in owed:
        for queue in queues.values():
            while queue and owed[giver] < 0:
                taker = queue[-1]
                volume = _most(pool, giver, taker, min(-owed[giver], owed[taker]))
                if not volume:
                    break
                pool.move({giver: -volume, taker: volume})
                owed[giver] += volume
                owed[taker] -= volume
                moved = True
                if not owed[taker]:
                    queue.pop()
    return moved


def _most(pool: Pool[Claim], giver: Claim, taker: Claim, wanted: int) -> int:
    def refused(volume: int) -> bool:
        return volume > pool.held(giver) or not pool.allows({giver: -volume, taker: volume})

    if not refused(wanted):
        return wanted
    return 0 if refused(1) else bisect_left(range(1, wanted), True, key=refused)
