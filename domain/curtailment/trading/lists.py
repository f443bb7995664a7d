"""The master merit order list and the constraint look-aheads of one day, and who may trade."""

from enum import StrEnum, auto
from functools import cached_property

from msgspec import Struct

from gatebook.domain.calendar import Span
from gatebook.domain.curtailment.resources import Relief, Resource
from gatebook.domain.messages import Value
from gatebook.domain.names import Label
from gatebook.domain.quantities import HALF_HOUR, Instant, Kw

Profile = tuple[int, ...]
"""A volume in kW for each half hour of a day."""


class ContractKind(StrEnum):
    CURTAILABLE = auto()
    NON_CURTAILABLE = auto()
    FLEXIBLE_SERVICE = auto()


class MarketSide(StrEnum):
    BUY = auto()
    SELL = auto()


class MeritContract(Value, frozen=True):
    """What the network operator may call from a resource."""

    id: Label
    resource: Label
    kind: ContractKind
    volume_kw: Kw


class ConstraintWindow(Value, frozen=True):
    """The size of a constraint, for whole half hours."""

    starts_at: Instant
    ends_at: Instant
    volume_kw: Kw


class LookAhead(Value, frozen=True):
    """A forecast constraint at one point of the network, with the resources that can resolve it."""

    constraint: Label
    relief: Relief
    windows: tuple[ConstraintWindow, ...]
    resources: tuple[Label, ...]


def half_hours(day_starts_at: int, starts_at: int, ends_at: int) -> range:
    """Their numbers in the day, from 0."""
    return range((starts_at - day_starts_at) // HALF_HOUR, (ends_at - day_starts_at) // HALF_HOUR)


def capacity_kw(resource: Resource, relief: Relief) -> int:
    """A seller's maximum."""
    less = relief is Relief.LESS_EXPORT
    return min(resource.installed_kw, resource.less_export_kw if less else resource.more_export_kw)


class DayLists(Struct, dict=True):
    """It never changes, so what is worked out from it is kept."""

    span: Span
    contracts: tuple[MeritContract, ...]
    look_aheads: tuple[LookAhead, ...]

    @cached_property
    def starts(self) -> range:
        """The start of each half hour."""
        return self.span.half_hours

    @cached_property
    def reliefs(self) -> dict[str, Relief]:
        return {each.constraint: each.relief for each in self.look_aheads}

    @cached_property
    def constraints_of(self) -> dict[str, list[str]]:
        found: dict[str, list[str]] = {}
        for look_ahead in self.look_aheads:
            for resource in look_ahead.resources:
                found.setdefault(resource, []).append(look_ahead.constraint)
        return found

    @cached_property
    def queues(self) -> dict[str, list[MeritContract]]:
        """For each constraint, the contracts that can resolve it, in the master list's order."""
        found: dict[str, list[MeritContract]] = {name: [] for name in self.reliefs}
        for contract in self.contracts:
            for constraint in self.constraints_of.get(contract.resource, ()):
                found[constraint].append(contract)
        return found

    @cached_property
    def trading_contracts(self) -> dict[str, MeritContract]:
        """Each resource's first that may trade. Curtailable contracts stand ahead of the rest."""
        return {
            each.resource: each
            for each in reversed(self.contracts)
            if each.kind is not ContractKind.FLEXIBLE_SERVICE
        }

    def side_of(self, resource: str) -> MarketSide | None:
        if contract := self.trading_contracts.get(resource):
            return MarketSide.BUY if contract.kind is ContractKind.CURTAILABLE else MarketSide.SELL
        return None

    @cached_property
    def sizes(self) -> dict[str, Profile]:
        found = {}
        for look_ahead in self.look_aheads:
            sizes_kw = [0] * len(self.starts)
            for window in look_ahead.windows:
                for number in half_hours(self.span.starts_at, window.starts_at, window.ends_at):
                    sizes_kw[number] = window.volume_kw
            found[look_ahead.constraint] = tuple(sizes_kw)
        return found

    @cached_property
    def _curtailable(self) -> dict[tuple[str, str], list[tuple[int, int]]]:
        """By resource and constraint: the volume ahead of each curtailable contract, and its own.

        Contracts that cannot trade count too, as the network operator still calls them."""
        found: dict[tuple[str, str], list[tuple[int, int]]] = {}
        for constraint, queue in self.queues.items():
            ahead_kw = 0
            for each in queue:
                if each.kind is ContractKind.CURTAILABLE:
                    own = found.setdefault((each.resource, constraint), [])
                    own.append((ahead_kw, each.volume_kw))
                ahead_kw += each.volume_kw
        return found

    @cached_property
    def _maxima(self) -> dict[tuple[Resource, str], Profile]:
        return {}

    def maxima(self, resource: Resource, constraint: str) -> Profile:
        """The most that it may trade under one of its constraints."""
        if (key := (resource, constraint)) not in self._maxima:
            self._maxima[key] = self._walk(resource, constraint)
        return self._maxima[key]

    def _walk(self, resource: Resource, constraint: str) -> Profile:
        sizes_kw = self.sizes[constraint]
        if self.side_of(resource.id) is MarketSide.SELL:
            most_kw = capacity_kw(resource, self.reliefs[constraint])
            return tuple([most_kw if size_kw else 0 for size_kw in sizes_kw])
        curtailed_kw = [0] * len(sizes_kw)
        for ahead_kw, own_kw in self._curtailable.get((resource.id, constraint), ()):
            for number, size_kw in enumerate(sizes_kw):
                if size_kw > ahead_kw:
                    curtailed_kw[number] += min(size_kw - ahead_kw, own_kw)
        most_kw = resource.installed_kw
        return tuple([each if each < most_kw else most_kw for each in curtailed_kw])

    def overall_maxima(self, resource: Resource) -> Profile:
        """One turn-down relieves all of a resource's constraints, so its maxima do not add up."""
        nothing = (0,) * len(self.starts)
        each = [self.maxima(resource, name) for name in self.constraints_of.get(resource.id, ())]
        return tuple(map(max, nothing, *each)) if each else nothing
