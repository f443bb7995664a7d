"""All that bears on one unit in one period, sorted into before the gate and after it."""

from operator import itemgetter

from msgspec import Struct

from gatebook.domain.dassa.delivery.dispatches import Dispatched
from gatebook.domain.dassa.rules import Rules, Running
from gatebook.domain.dassa.settlement.briefs import Provider
from gatebook.domain.dassa.settlement.facts import Facts, Moment
from gatebook.domain.parties import Technology
from gatebook.domain.quantities import MINUTE, ONE, divide_half_even


class Grace(Struct, frozen=True):
    """A storage unit was run down at this moment, and is paid this share for what it lapses."""

    since: Moment
    share_ppm: int


class Circumstances(Struct):
    provider: Provider
    period: int
    output_kw: int | None
    """The final physical notification, if there is one."""
    before_gate: tuple[Moment, Dispatched] | None = None
    after_gate: Dispatched | None = None
    grace: Grace | None = None
    depleted_after_gate: bool = False
    spent: dict[str, tuple[Moment, int]] | None = None
    """By service, what it was still delivering to a frequency event from before the gate."""
    undelivered_kw: dict[str, int] | None = None
    """By service, by how much it fell short in a frequency event within the period."""

    def compatible_kw(self, running: Running, output_kw: int) -> int:
        """The reserve that an output leaves room for. The services act in turn, and share it."""
        provider = self.provider
        ruled_out = Running.DESYNCHRONISED if output_kw > 0 else Running.SYNCHRONISED
        if running is ruled_out and provider.technology is Technology.CONVENTIONAL:
            return 0
        return provider.capacity_kw - output_kw


def circumstances_of(facts: Facts, provider: Provider, period: int) -> Circumstances:
    unit = provider.unit
    outputs = facts.outputs.get(unit)
    found = Circumstances(provider, period, outputs.get(period) if outputs else None)
    if unit in facts.instructions or unit in facts.responses:
        _add_instructions_and_events(found, facts)
    return found


def _add_instructions_and_events(found: Circumstances, facts: Facts) -> None:
    unit, rules = found.provider.unit, facts.rules
    starts_at, ends_at = facts.calendar.start_of(found.period), facts.calendar.end_of(found.period)
    gate_at = starts_at - rules.lapse_closes_minutes * MINUTE
    depletions: list[tuple[int, Moment]] = []

    # Of the instructions on each side of the gate, the last to be issued stands.
    for issued, order in sorted(facts.instructions.get(unit, {}).values(), key=itemgetter(0)):
        if order.starts_at < ends_at and starts_at < order.ends_at:
            if order.issued_at < gate_at:
                found.before_gate = (issued, order)
            else:
                found.after_gate = order
        if order.depletes:
            depletions.append((order.ends_at, issued))

    found.spent, found.undelivered_kw = {}, {}
    for moment, response in facts.responses.get(unit, {}).values():
        service = response.service
        if response.starts_at < gate_at and starts_at < response.ends_at:
            found.spent[service] = (moment, response.delivered_kw)
        short_kw = response.expected_kw - response.delivered_kw
        if starts_at <= response.starts_at < ends_at and short_kw > 0:
            found.undelivered_kw[service] = max(short_kw, found.undelivered_kw.get(service, 0))
        if response.depleted:
            depletions.append((response.starts_at, moment))

    recharges = facts.recharges.get(unit, ())
    for depleted_at, known in sorted(depletions):
        if depleted_at >= ends_at or starts_at - depleted_at >= rules.grace_minutes * MINUTE:
            continue
        if known[0] >= gate_at or depleted_at > starts_at:
            found.depleted_after_gate = not any(depleted_at <= at <= starts_at for at in recharges)
        elif not any(depleted_at <= at < gate_at for at in recharges):
            found.grace = Grace(known, grace_share(rules, starts_at - depleted_at))


def grace_share(rules: Rules, elapsed: int) -> int:
    """Full pay at first, and then a straight line down to nothing at the grace period's end."""
    full, whole = rules.grace_full_pay_minutes * MINUTE, rules.grace_minutes * MINUTE
    return ONE if elapsed <= full else divide_half_even(ONE * (whole - elapsed), whole - full)
