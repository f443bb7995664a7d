"""Shares out tied volume. A solver would give it all to whichever unit it came to first."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from gatebook.domain.dassa.lots import Allocation, Lot
from gatebook.engine.clearing.dassa.draft import Draft, Provider
from gatebook.engine.clearing.dassa.tranches import Tranche
from gatebook.engine.clearing.pro_rata import even_out


def share_ties(lot: Lot, curves: list[list[Tranche]], allocation: Allocation) -> Allocation:
    """Bundles go first, as their volume then sets a floor under each member's offer."""
    draft = Draft(lot, allocation)
    for bundle in lot.bundles:
        _share_bundle(draft, bundle.name)

    tied: defaultdict[tuple[str, int], list[Tranche]] = defaultdict(list)
    for offer, curve in zip(lot.offers, curves, strict=True):
        for tranche in curve:
            if tranche.divisible:
                tied[offer.service, tranche.price_cents].append(tranche)
    for key in sorted(key for key, tranches in tied.items() if len(tranches) > 1):
        # A tranche cannot move until the one before it is full, nor once the one after has begun.
        loose = [
            tranche
            for tranche in tied[key]
            if tranche.from_kw <= draft.accepted_kw[tranche.offer] <= tranche.up_to_kw
        ]
        even_out(_Tranches(draft), loose)
    return draft.allocation()


@dataclass(frozen=True)
class _Tranches:
    """Divisible tranches of one service at one price."""

    draft: Draft

    def weight(self, claim: Tranche) -> int:
        return claim.volume_kw

    def held(self, claim: Tranche) -> int:
        return self.draft.accepted_kw[claim.offer] - claim.from_kw

    def kind(self, claim: Tranche) -> frozenset[int]:
        return self.draft.offer_rows[claim.offer]

    def allows(self, moves: Mapping[Tranche, int]) -> bool:
        return self.draft.allows({claim.offer: kw for claim, kw in moves.items()}, {})

    def move(self, moves: Mapping[Tranche, int]) -> None:
        self.draft.change({claim.offer: kw for claim, kw in moves.items()}, {})


class _Stretch(NamedTuple):
    """The part of a unit's bundle volume that has one effective price."""

    provider: Provider
    from_kw: int
    up_to_kw: int


def _share_bundle(draft: Draft, bundle: str) -> None:
    tied: defaultdict[int, list[_Stretch]] = defaultdict(list)
    for provider in draft.providers:
        if provider[0] == bundle:
            for price_cents, stretch in _stretches(draft, provider):
                tied[price_cents].append(stretch)
    for price_cents in sorted(tied):
        loose = [
            stretch
            for stretch in tied[price_cents]
            if stretch.from_kw <= draft.shares_kw[stretch.provider] <= stretch.up_to_kw
        ]
        even_out(_Stretches(draft), loose)


def _stretches(draft: Draft, provider: Provider) -> Iterator[tuple[int, _Stretch]]:
    """A unit's supply curve for a bundle, from what its other bundles leave of each offer."""
    members = [
        (draft.lot.offers[index], draft.bundled_kw[index] - draft.shares_kw[provider])
        for index in draft.providers[provider]
    ]
    most_kw = min(offer.steps[-1].up_to_kw - used_kw for offer, used_kw in members)
    corners = {step.up_to_kw - used_kw for offer, used_kw in members for step in offer.steps}
    ends = {
        sum(offer.step_at(used_kw + kw)[0].price_cents for offer, used_kw in members): kw
        for kw in sorted(corners)
        if 0 < kw <= most_kw
    }
    from_kw = 0
    for price_cents, up_to_kw in ends.items():
        yield price_cents, _Stretch(provider, from_kw, up_to_kw)
        from_kw = up_to_kw


@dataclass(frozen=True)
class _Stretches:
    """Units' volume of one bundle at one effective price."""

    draft: Draft

    def weight(self, claim: _Stretch) -> int:
        return claim.up_to_kw - claim.from_kw

    def held(self, claim: _Stretch) -> int:
        return self.draft.shares_kw[claim.provider] - claim.from_kw

    def kind(self, claim: _Stretch) -> Provider:
        return claim.provider

    def allows(self, moves: Mapping[_Stretch, int]) -> bool:
        return self.draft.allows(*self._changes(moves))

    def move(self, moves: Mapping[_Stretch, int]) -> None:
        self.draft.change(*self._changes(moves))

    def _changes(self, moves: Mapping[_Stretch, int]) -> tuple[dict[int, int], dict[Provider, int]]:
        """A taker bundles what it has sold singly. What it still lacks comes from the givers."""
        draft = self.draft
        shares = {claim.provider: kw for claim, kw in moves.items()}
        accepted: dict[int, int] = {}
        for offers in zip(*(draft.providers[provider] for provider in shares), strict=True):
            lacking_kw = 0
            for offer, kw in sorted(
                zip(offers, shares.values(), strict=True), key=lambda pair: -pair[1]
            ):
                single_kw = draft.accepted_kw[offer] - draft.bundled_kw[offer]
                accepted[offer] = max(0, kw - single_kw) if kw > 0 else max(kw, -lacking_kw)
                lacking_kw += accepted[offer]
        return accepted, shares
