"""The decision tree that confirms or lapses each kW that a unit held, and says why."""

from collections.abc import Iterable
from enum import StrEnum, auto

from msgspec import Struct

from gatebook.domain.dassa.products import UNLIMITED, covered_services
from gatebook.domain.dassa.settlement.circumstances import Circumstances
from gatebook.domain.dassa.settlement.facts import Facts, Holding, Moment
from gatebook.domain.parties import Technology


class Kind(StrEnum):
    """The kinds of line on a DASSA statement. The first three add up to all that was held."""

    CONFIRMED = auto()
    LAPSED = auto()
    UNRESOLVED = auto()
    COMPENSATION = auto()
    FINAL_ASSIGNMENT = auto()


class Reason(StrEnum):
    NOTIFICATION_COMPATIBLE = auto()
    DEEMED_NOTIFICATION = auto()
    DISPATCH_COMPATIBLE = auto()
    AUTOMATIC = auto()
    MOVED_AFTER_GATE = auto()
    DEPLETED_AFTER_GATE = auto()
    DECLARED_UNAVAILABLE = auto()
    UNDER_DELIVERED = auto()

    SELF_LAPSE = auto()
    SELF_LAPSE_IN_GRACE = auto()
    INCOMPATIBLE_IN_GRACE = auto()
    NOTIFICATION_INCOMPATIBLE = auto()
    DISPATCH_INCOMPATIBLE = auto()
    EVENT_INCOMPATIBLE = auto()
    BOUGHT_AFTER_INSTRUCTION = auto()

    NO_NOTIFICATION = auto()


class Verdict(Struct, frozen=True, gc=False):
    kind: Kind
    reason: Reason
    volume_kw: int
    price_cents: int


class Assessment(Struct, gc=False):
    holding: Holding
    services: dict[str, str]
    """Those that the holding covers, each with its quality."""
    verdicts: list[Verdict]
    committed_kw: int
    """Confirmed, or not yet resolved."""
    provided_kw: dict[str, int]
    """By service, what the system could count on. Where data is missing, nothing is taken off."""
    undeclared: bool


Part = tuple[Kind, Reason, int]


class Assessor:
    """Assesses one day's holdings."""

    def __init__(self, facts: Facts) -> None:
        self._facts = facts
        rules = facts.rules
        self._running = {service.name: service.running for service in rules.services}
        self._services: dict[tuple[str, str], dict[str, str]] = {}
        self._precedence: dict[tuple[str, str], int] = {}
        # Where a unit lacks room for all it holds, bundles and better qualities come first.
        names = [each.name for each in rules.bundles] + [each.name for each in rules.services]
        for name in names:
            for quality in reversed(rules.tradable(name).levels):
                self._services[name, quality] = covered_services(rules, name, quality)
                self._precedence[name, quality] = len(self._precedence)

    def assess(
        self, holdings: dict[tuple[str, str], Holding], case: Circumstances
    ) -> list[Assessment]:
        """Takes all that one unit held in one period."""
        taken_kw: dict[str, int] = {}
        return [
            self._assess(holdings[key], self._services[key], case, taken_kw)
            for key in sorted(holdings, key=self._precedence.__getitem__)
        ]

    def _assess(
        self,
        holding: Holding,
        services: dict[str, str],
        case: Circumstances,
        taken_kw: dict[str, int],
    ) -> Assessment:
        """`taken_kw` is what the unit's earlier holdings have claimed of each service."""
        verdicts: list[Verdict] = []
        lapses = _Lapses(holding, case)
        if holding.self_lapsed:
            rights = [(right.price_cents, right.volume_kw) for right in holding.self_lapsed]
            parts = lapses.self_lapsed(sum(volume_kw for _, volume_kw in rights))
            verdicts += _priced(parts, rights)

        firm_kw = sum(holding.firm.values())
        basis, output_kw = _basis(case)
        if basis is Reason.NO_NOTIFICATION:
            committed_kw, undeclared = firm_kw, False
            parts = [(Kind.UNRESOLVED, basis, firm_kw)]
            provided_kw = dict.fromkeys(services, firm_kw)
        else:
            committed_kw = firm_kw
            if output_kw is not None:
                for service in services:
                    room_kw = case.compatible_kw(self._running[service], output_kw)
                    committed_kw = max(0, min(committed_kw, room_kw - taken_kw.get(service, 0)))
            parts = lapses.incompatible(firm_kw - committed_kw) if committed_kw < firm_kw else []
            if case.spent:
                spent_kw, since = _spend(case.spent, services, committed_kw)
                committed_kw -= spent_kw
                parts += lapses.excused(spent_kw, Reason.EVENT_INCOMPATIBLE, since)
            confirmed, provided_kw, undeclared = self._confirmed(
                committed_kw, basis, services, case, taken_kw
            )
            parts += confirmed
        for service in services:
            taken_kw[service] = taken_kw.get(service, 0) + committed_kw
        verdicts += _priced(parts, holding.firm.items())
        return Assessment(holding, services, verdicts, committed_kw, provided_kw, undeclared)

    def _confirmed(
        self,
        confirmed_kw: int,
        basis: Reason,
        services: dict[str, str],
        case: Circumstances,
        taken_kw: dict[str, int],
    ) -> tuple[list[Part], dict[str, int], bool]:
        """Confirmed volume is paid whatever happens after the gate. The reason says what did."""
        in_place_kw = available_kw = delivered_kw = confirmed_kw
        provided_kw: dict[str, int] = {}
        undeclared = False
        for service in services:
            taken, own_kw = taken_kw.get(service, 0), confirmed_kw
            if case.after_gate:
                room_kw = case.compatible_kw(self._running[service], case.after_gate.output_kw)
                own_kw = max(0, min(own_kw, room_kw - taken))
                in_place_kw = min(in_place_kw, own_kw)
            declared = self._facts.availability.get((case.provider.unit, service))
            declared_kw = declared.get(case.period, UNLIMITED) if declared else UNLIMITED
            undeclared = undeclared or declared_kw == UNLIMITED
            own_kw = max(0, min(own_kw, declared_kw - taken))
            available_kw = min(available_kw, own_kw)
            if case.undelivered_kw and service in case.undelivered_kw:
                short_kw = min(own_kw, case.undelivered_kw[service])
                case.undelivered_kw[service] -= short_kw
                own_kw -= short_kw
            delivered_kw = min(delivered_kw, own_kw)
            provided_kw[service] = own_kw
        parts = [(Kind.CONFIRMED, basis, delivered_kw)]
        if delivered_kw < confirmed_kw:
            depleted = case.depleted_after_gate
            unavailable = Reason.DEPLETED_AFTER_GATE if depleted else Reason.DECLARED_UNAVAILABLE
            parts[:0] = [
                (Kind.CONFIRMED, Reason.MOVED_AFTER_GATE, confirmed_kw - in_place_kw),
                (Kind.CONFIRMED, unavailable, in_place_kw - available_kw),
                (Kind.CONFIRMED, Reason.UNDER_DELIVERED, available_kw - delivered_kw),
            ]
        return parts, provided_kw, undeclared


def _basis(case: Circumstances) -> tuple[Reason, int | None]:
    """What the order is judged against at the gate, and the output that it states, if any."""
    if case.before_gate:
        return Reason.DISPATCH_COMPATIBLE, case.before_gate[1].output_kw
    if case.provider.priority_dispatch:
        return Reason.AUTOMATIC, None
    if case.output_kw is None:
        return Reason.NO_NOTIFICATION, None
    deemed = case.provider.technology is Technology.INTERCONNECTOR
    return Reason.DEEMED_NOTIFICATION if deemed else Reason.NOTIFICATION_COMPATIBLE, case.output_kw


def _spend(
    spent: dict[str, tuple[Moment, int]], services: Iterable[str], most_kw: int
) -> tuple[int, Moment]:
    """How much of a holding a running response uses up. The rest is left for the next holding."""
    used_kw, since = 0, (0, 0)
    for service in spent.keys() & services:
        moment, volume_kw = spent[service]
        used_kw, since = max((used_kw, since), (min(volume_kw, most_kw), moment))
        spent[service] = (moment, max(0, volume_kw - most_kw))
    return used_kw, since


class _Lapses:
    """Gives lapsed volume its reason. No excuse covers volume that was bought after its cause."""

    __slots__ = ("_case", "_charged_kw", "_holding")

    def __init__(self, holding: Holding, case: Circumstances) -> None:
        self._holding = holding
        self._case = case
        self._charged_kw = 0

    def self_lapsed(self, volume_kw: int) -> list[Part]:
        if grace := self._case.grace:
            return self.excused(volume_kw, Reason.SELF_LAPSE_IN_GRACE, grace.since)
        self._charged_kw += volume_kw
        return [(Kind.LAPSED, Reason.SELF_LAPSE, volume_kw)]

    def incompatible(self, volume_kw: int) -> list[Part]:
        if grace := self._case.grace:
            return self.excused(volume_kw, Reason.INCOMPATIBLE_IN_GRACE, grace.since)
        if self._case.before_gate:
            return self.excused(volume_kw, Reason.DISPATCH_INCOMPATIBLE, self._case.before_gate[0])
        self._charged_kw += volume_kw
        return [(Kind.LAPSED, Reason.NOTIFICATION_INCOMPATIBLE, volume_kw)]

    def excused(self, volume_kw: int, reason: Reason, since: Moment) -> list[Part]:
        bought_kw = min(volume_kw, max(0, self._holding.bought_after(since) - self._charged_kw))
        self._charged_kw += bought_kw
        return [
            (Kind.LAPSED, Reason.BOUGHT_AFTER_INSTRUCTION, bought_kw),
            (Kind.LAPSED, reason, volume_kw - bought_kw),
        ]


def _priced(parts: list[Part], rights: Iterable[tuple[int, int]]) -> list[Verdict]:
    """Parts come worst first, and take the lowest-paid volume first."""
    verdicts: list[Verdict] = []
    left = sorted(rights, reverse=True)
    for kind, reason, volume_kw in parts:
        while volume_kw:
            price_cents, held_kw = left.pop()
            part_kw = min(volume_kw, held_kw)
            if part_kw:
                verdicts.append(Verdict(kind, reason, part_kw, price_cents))
            if held_kw > part_kw:
                left.append((price_cents, held_kw - part_kw))
            volume_kw -= part_kw
    return verdicts
