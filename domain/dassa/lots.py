"""What goes into an auction, and what the solver hands back.

A lot is what must be cleared together: one service in one period, or all the services that bundles
tie to each other in that period.
"""

from collections.abc import Iterable, Iterator, Mapping

from gatebook.domain.dassa.rules import Bundle, Rules, Service
from gatebook.domain.messages import Value
from gatebook.domain.names import Label, OptionalLabel
from gatebook.domain.quantities import Cents, Kw


class Step(Value, frozen=True):
    """A price per MW for the volume between the step before and this one's cumulative volume."""

    price_cents: Cents
    up_to_kw: Kw
    divisible: bool = True


class Bid(Value, frozen=True):
    """A unit's supply function for one service, period and quality.

    One step of 0 MW makes a zero-volume bid. Volume above a cap is kept for final assignment.
    """

    service: Label
    period: int
    steps: tuple[Step, ...]
    quality: OptionalLabel = ""
    cap_kw: Kw | None = None

    @property
    def volume_kw(self) -> int:
        return self.steps[-1].up_to_kw

    def auction_steps(self) -> tuple[Step, ...]:
        """The steps below the cap. An indivisible step that the cap would cut is left out."""
        if self.cap_kw is None:
            return self.steps if self.volume_kw else ()
        kept: list[Step] = []
        for step, from_kw in spans(self.steps):
            if from_kw < step.up_to_kw <= self.cap_kw:
                kept.append(step)
            elif from_kw < self.cap_kw < step.up_to_kw and step.divisible:
                kept.append(Step(step.price_cents, self.cap_kw))
        return tuple(kept)


def spans(steps: Iterable[Step]) -> Iterator[tuple[Step, int]]:
    """Each step, with the cumulative volume at which it starts."""
    from_kw = 0
    for step in steps:
        yield step, from_kw
        from_kw = step.up_to_kw


class Worth(Value, frozen=True):
    """A step of a value function: what each MW is worth to the operator, up to a total volume."""

    price_cents: Cents
    up_to_kw: Kw


class Requirement(Value, frozen=True):
    """The least and the most to buy of a service or bundle, at this quality or better.

    With no zone it is about the whole system.
    """

    service: Label
    period: int
    volume_kw: Kw = 0
    zone: OptionalLabel = ""
    quality: OptionalLabel = ""
    max_kw: Kw | None = None
    value: tuple[Worth, ...] = ()


class Offer(Value, frozen=True):
    """The part of a bid that takes part in the auction."""

    unit: Label
    zone: Label
    service: Label
    quality: OptionalLabel
    steps: tuple[Step, ...]

    def step_at(self, volume_kw: int) -> tuple[Step, int]:
        """The step that holds the last kW of this volume, and where that step starts."""
        return next(span for span in spans(self.steps) if span[0].up_to_kw >= volume_kw)

    def is_cut_at(self, volume_kw: int) -> bool:
        """Whether this volume ends inside an indivisible step."""
        step, from_kw = self.step_at(volume_kw)
        return not step.divisible and from_kw < volume_kw < step.up_to_kw


class Lot(Value, frozen=True):
    """Offers and requirements are in a canonical order, and bundles' qualities are spelt out."""

    period: int
    services: tuple[Service, ...]
    bundles: tuple[Bundle, ...]
    requirements: tuple[Requirement, ...]
    offers: tuple[Offer, ...]

    def counts(self, requirement: Requirement, service: str, zone: str, quality: str) -> bool:
        """Whether a service or bundle, in this zone and at this quality, meets the requirement."""
        if requirement.service != service or requirement.zone not in ("", zone):
            return False
        if not requirement.quality:
            return True
        ranked = next(each for each in self.services if each.name == service)
        return ranked.rank(quality) >= ranked.rank(requirement.quality)


class Share(Value, frozen=True):
    """Volume that a unit provides as a bundle. It is part of what each member's offer sold."""

    unit: Label
    bundle: Label
    volume_kw: Kw


class Allocation(Value, frozen=True):
    """What is accepted of each of the lot's offers, in their order, and how much is bundled."""

    accepted_kw: tuple[Kw, ...]
    shares: tuple[Share, ...] = ()


def lot_names(rules: Rules, required: Iterable[str]) -> list[tuple[str, ...]]:
    """Groups the services and bundles that one period requires. A group's first name is its id."""
    groups: list[set[str]] = []
    for name in required:
        bundle = rules.bundle(name)
        tied = {name, *(member.service for member in (bundle.members if bundle else ()))}
        apart = [group for group in groups if not group & tied]
        groups = [*apart, tied.union(*(group for group in groups if group & tied))]
    order = rules.names
    named = [tuple(sorted(group, key=order.index)) for group in groups]
    return sorted(named, key=lambda names: order.index(names[0]))


def make_lot(
    rules: Rules,
    period: int,
    names: tuple[str, ...],
    requirements: Iterable[Requirement],
    bids: Iterable[tuple[str, Bid]],
    zones: Mapping[str, str],
) -> Lot:
    """A lot that is the same whatever the order of its inputs. `zones` gives each unit's zone."""
    offers = [
        Offer(unit, zones[unit], bid.service, bid.quality, steps)
        for unit, bid in bids
        if (steps := bid.auction_steps())
    ]
    return Lot(
        period,
        tuple(service for service in rules.services if service.name in names),
        tuple(
            Bundle(bundle.name, rules.members(bundle))
            for bundle in rules.bundles
            if bundle.name in names
        ),
        tuple(sorted(requirements, key=lambda row: (row.service, row.zone, row.quality))),
        tuple(sorted(offers, key=lambda offer: (offer.service, offer.unit, offer.quality))),
    )
