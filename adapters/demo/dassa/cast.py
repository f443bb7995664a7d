"""Who takes part in the demo, and what they bid: a made-up island, or whoever the sheets name."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from math import pi, sin
from random import Random

from msgspec.structs import replace

from gatebook.adapters.problems import UnusableError
from gatebook.adapters.sheets.dassa.auction import SheetBid, SheetRequirement
from gatebook.adapters.what_if.dassa.rules import days_in
from gatebook.domain.dassa.lots import Bid, Requirement, Step
from gatebook.domain.dassa.qualifications import QualifyUnit
from gatebook.domain.dassa.rules import Pricing, Rules
from gatebook.domain.parties import Technology
from gatebook.domain.shared.units import RegisterUnit

PARTICIPANTS = ("alder", "birch", "hazel", "holly", "rowan", "willow")


@dataclass(frozen=True)
class Cast:
    rules: Rules
    units: list[RegisterUnit]
    qualifications: list[QualifyUnit]
    requirements: list[Requirement]
    bids: dict[str, list[Bid]]


_FAST = ("FFR", "POR", "SOR", "TOR1", "TOR2")
_SLOW = ("POR", "SOR", "TOR1", "TOR2", "RRS")
# The services that a unit of each kind provides, the share of its capacity, and a typical price.
_KINDS = {
    "battery": (Technology.STORAGE, _FAST, 0.9, 3.0),
    "gas": (Technology.CONVENTIONAL, _SLOW, 0.25, 5.0),
    "peaker": (Technology.CONVENTIONAL, ("RRD",), 0.9, 1.5),
    "demand": (Technology.DEMAND_SIDE, (*_FAST, "RRD"), 0.8, 6.0),
    "wind": (Technology.WIND, ("FFR", "POR", "SOR", "RRS"), 0.25, 7.0),
}
_FLEET = (
    ("alder", "IE", "cork-battery", 100),
    ("alder", "IE", "dublin-gas", 400),
    ("alder", "NI", "derry-peaker", 80),
    ("birch", "NI", "belfast-battery", 60),
    ("birch", "NI", "antrim-gas", 300),
    ("birch", "IE", "mayo-peaker", 100),
    ("hazel", "IE", "meath-battery", 80),
    ("hazel", "IE", "kerry-wind", 160),
    ("hazel", "NI", "tyrone-wind", 120),
    ("holly", "IE", "limerick-gas", 400),
    ("holly", "IE", "offaly-peaker", 100),
    ("rowan", "IE", "leinster-demand", 60),
    ("rowan", "NI", "ulster-demand", 40),
    ("willow", "NI", "armagh-battery", 50),
    ("willow", "IE", "galway-wind", 200),
)
# The island's requirement and Northern Ireland's minimum, in MW.
_NEEDS = {
    "FFR": (220, 60),
    "POR": (340, 120),
    "SOR": (340, 120),
    "TOR1": (330, 110),
    "TOR2": (330, 110),
    "RRS": (230, 50),
    "RRD": (210, 50),
}
_PERIODS = range(1, 49)


def island(pricing: Pricing) -> Cast:
    """Made-up units and bids, the same each time, under the preset."""
    random = Random(2026)
    cast = Cast(Rules(pricing=pricing), [], [], [], {})
    for owner, zone, name, capacity_mw in _FLEET:
        technology, services, share, typical = _KINDS[name.split("-")[1]]
        wind = technology is Technology.WIND
        cast.units.append(RegisterUnit(name, owner, zone, technology, capacity_mw * 1000, wind))
        cast.bids[name] = []
        for service in services:
            volume_mw = int(capacity_mw * share)
            quality = "dynamic" if service == "FFR" and technology is Technology.STORAGE else ""
            cast.qualifications.append(QualifyUnit(name, service, volume_mw * 1000, quality))
            cast.bids[name] += (
                Bid(service, period, _steps(random, volume_mw, typical * _load(period)), quality)
                for period in _PERIODS
            )
    for service, (island_mw, north_mw) in _NEEDS.items():
        for period in _PERIODS:
            cast.requirements.append(
                Requirement(service, period, int(island_mw * _load(period)) * 1000)
            )
            cast.requirements.append(Requirement(service, period, north_mw * 1000, "NI"))
    cast.requirements.extend(Requirement("FFR", each, 120_000, "", "dynamic") for each in _PERIODS)
    return cast


def planned_output_kw(unit: RegisterUnit) -> int:
    """Gas plant runs at half load, and all the others stand by."""
    return unit.capacity_kw // 2 if unit.unit.endswith("-gas") else 0


def _load(period: int) -> float:
    """Lowest in the small hours, and highest in the early evening."""
    return 1 + 0.15 * sin((period - 25) * pi / 24)


def _steps(random: Random, volume_mw: int, typical: float) -> tuple[Step, ...]:
    prices = sorted(round(100 * typical * random.uniform(0.6, 1.6)) for _ in range(3))
    volumes = (volume_mw // 3, 2 * volume_mw // 3, volume_mw)
    return tuple(
        Step(price, mw * 1000, divisible=random.random() > 0.1)
        for price, mw in zip(prices, volumes, strict=True)
    )


def from_sheets(rules: Rules, bids: Sequence[SheetBid], rows: Sequence[SheetRequirement]) -> Cast:
    """Deals the sheet's units out to the participants, each qualified for twice its largest bid."""
    if len(days_in(bids, rows)) > 1:
        raise UnusableError("The demo plays one day, and these sheets name several.")
    last = max(
        [0, *(each.bid.period for each in bids), *(each.requirement.period for each in rows)]
    )
    minutes = next((each for each in (30, 15, 5) if last * each <= 24 * 60), None)
    if minutes is None:
        raise UnusableError(f"A day has 288 periods at most, and these sheets name period {last}.")

    cast = Cast(replace(rules, period_minutes=minutes), [], [], [r.requirement for r in rows], {})
    for each in bids:
        cast.bids.setdefault(each.unit, []).append(each.bid)
    zones = {each.unit: each.zone for each in bids}
    for number, (unit, own) in enumerate(sorted(cast.bids.items())):
        offered_kw: defaultdict[tuple[str, int], int] = defaultdict(int)
        for bid in own:
            offered_kw[bid.service, bid.period] += bid.volume_kw
        most_kw = 2 * max(1000, *offered_kw.values())
        owner = PARTICIPANTS[number % len(PARTICIPANTS)]
        cast.units.append(RegisterUnit(unit, owner, zones[unit], Technology.OTHER, most_kw))
        for name in dict.fromkeys(bid.service for bid in own):
            qualities = (bid.quality for bid in own if bid.service == name)
            best = max(qualities, key=rules.service(name).rank)
            cast.qualifications.append(QualifyUnit(unit, name, most_kw, best))
    return cast
