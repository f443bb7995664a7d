"""An allocation whose ties are being settled, and the test that a change leaves it no worse."""

from collections import Counter
from collections.abc import Mapping

from gatebook.domain.dassa.lots import Allocation, Lot, Requirement, Share
from gatebook.domain.dassa.outcomes import cost_as_bid
from gatebook.engine.clearing.dassa.tranches import bundle_offers, rows_by_offer, rows_met

Provider = tuple[str, str]
"""A bundle, and a unit that bid for all of it."""


class Draft:
    """Changes are in kW: to what is accepted of offers, by place, and to what providers bundle."""

    def __init__(self, lot: Lot, allocation: Allocation) -> None:
        self.lot = lot
        self.offer_rows = rows_by_offer(lot)
        self.providers = bundle_offers(lot)
        self._provider_rows = {
            provider: rows_met(lot, provider[0], lot.offers[offers[0]].zone)
            for provider, offers in self.providers.items()
        }
        self.accepted_kw = [0] * len(lot.offers)
        self.bundled_kw = [0] * len(lot.offers)
        self.shares_kw = dict.fromkeys(self.providers, 0)
        self._totals_kw = [0] * len(lot.requirements)
        self.change(
            dict(enumerate(allocation.accepted_kw)),
            {(share.bundle, share.unit): share.volume_kw for share in allocation.shares},
        )

    def allocation(self) -> Allocation:
        shares = (Share(unit, bundle, kw) for (bundle, unit), kw in self.shares_kw.items() if kw)
        return Allocation(tuple(self.accepted_kw), tuple(shares))

    def change(self, accepted: Mapping[int, int], shares: Mapping[Provider, int]) -> None:
        for offer, change_kw in accepted.items():
            self.accepted_kw[offer] += change_kw
        for provider, change_kw in shares.items():
            self.shares_kw[provider] += change_kw
        for offer, change_kw in self._bundling(shares).items():
            self.bundled_kw[offer] += change_kw
        for row, change_kw in self._totalling(accepted, shares).items():
            self._totals_kw[row] += change_kw

    def allows(self, accepted: Mapping[int, int], shares: Mapping[Provider, int]) -> bool:
        """Whether the change breaks no rule, and adds to neither shortfall nor cost less value."""
        shortfall_kw = cost_millicents = 0
        bundling = self._bundling(shares)
        for index in {*accepted, *bundling}:
            offer, before_kw = self.lot.offers[index], self.accepted_kw[index]
            after_kw = before_kw + accepted.get(index, 0)
            if after_kw < self.bundled_kw[index] + bundling[index] or offer.is_cut_at(after_kw):
                return False
            cost_millicents += cost_as_bid(offer, after_kw) - cost_as_bid(offer, before_kw)
        for index, change_kw in self._totalling(accepted, shares).items():
            row, before_kw = self.lot.requirements[index], self._totals_kw[index]
            after_kw = before_kw + change_kw
            if row.max_kw is not None and after_kw > row.max_kw:
                return False
            shortfall_kw += min(before_kw, row.volume_kw) - min(after_kw, row.volume_kw)
            cost_millicents += _worth(row, before_kw) - _worth(row, after_kw)
        return (shortfall_kw, cost_millicents) <= (0, 0)

    def _bundling(self, shares: Mapping[Provider, int]) -> Counter[int]:
        changes = Counter[int]()
        for provider, change_kw in shares.items():
            for offer in self.providers[provider]:
                changes[offer] += change_kw
        return changes

    def _totalling(
        self, accepted: Mapping[int, int], shares: Mapping[Provider, int]
    ) -> Counter[int]:
        changes = Counter[int]()
        for offer, change_kw in accepted.items():
            for row in self.offer_rows[offer]:
                changes[row] += change_kw
        for provider, change_kw in shares.items():
            for row in self._provider_rows[provider]:
                changes[row] += change_kw
        return changes


def _worth(row: Requirement, total_kw: int) -> int:
    millicents = from_kw = 0
    for worth in row.value:
        millicents += worth.price_cents * max(0, min(total_kw, worth.up_to_kw) - from_kw)
        from_kw = worth.up_to_kw
    return millicents
