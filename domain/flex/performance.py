"""How well a provider did in one activation, on the sum of its sites."""

from gatebook.domain.flex.state import Activation, Assessment, EnvelopeBlock, HalfHourTotal
from gatebook.domain.flex.terms import Direction, FlexTerms
from gatebook.domain.messages import Value
from gatebook.domain.quantities import HOUR, ONE, Instant, Wh


class Performance(Value, frozen=True):
    """A dispatch passes by the minimum reduction. An envelope passes if it is never breached."""

    baseline_wh: Wh
    metered_wh: Wh
    delivered_wh: Wh
    instructed_wh: Wh
    passed: bool
    breaches: tuple[Instant, ...] = ()


def performance_of(terms: FlexTerms, activation: Activation, measured: Assessment) -> Performance:
    baseline_wh = sum(each.baseline_wh for each in measured.totals)
    metered_wh = sum(each.metered_wh for each in measured.totals)
    if activation.blocks:
        breaches = tuple(each.starts_at for each in measured.totals if excess_wh(activation, each))
        return Performance(0, metered_wh, 0, 0, not (breaches or measured.unresolved), breaches)
    change_wh = baseline_wh - metered_wh
    delivered_wh = max(0, change_wh if terms.direction is Direction.TURN_DOWN else -change_wh)
    passed = 0 < delivered_wh * ONE >= terms.minimum_reduction_ppm * abs(baseline_wh)
    instructed_wh = activation.volume_kw * 1000 * activation.span.overlap(activation.span) // HOUR
    return Performance(baseline_wh, metered_wh, delivered_wh, instructed_wh, passed)


def block_at(envelope: Activation, instant: int) -> EnvelopeBlock | None:
    return next((each for each in envelope.blocks if each.span.holds(instant)), None)


def excess_wh(envelope: Activation, total: HalfHourTotal) -> int:
    """How far a half hour's net import was outside the limits. A kW for a half hour is 500 Wh."""
    block = block_at(envelope, total.starts_at)
    if block is None or not total.sites:
        return 0
    return max(0, total.metered_wh - 500 * block.upper_kw, 500 * block.lower_kw - total.metered_wh)
