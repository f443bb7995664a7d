"""What a provider is told of its dispatches and envelopes, and the feedback after each."""

from gatebook.domain.flex.assessments import ActivationAssessed
from gatebook.domain.flex.dispatches import DispatchSent, DispatchWithdrawn
from gatebook.domain.flex.envelopes import EnvelopeSet
from gatebook.domain.quantities import FACTOR, KWH, MW, Scale
from gatebook.projections.flex.activations import ActivationKind, ActivationRow, ActivationStatus
from gatebook.projections.flex.auctions import FlexAuction
from gatebook.projections.history import History, Row
from gatebook.projections.projection import Projection
from gatebook.projections.shared.notices import Reach, Topic
from gatebook.projections.shared.phrases import Local, day_text, figure_text, lines_text
from gatebook.projections.store import Store

projection = Projection()

DISPATCH = Topic("flex_dispatch", "/flex/dispatches", Reach.SMS)
ENVELOPE = Topic("flex_envelope", "/flex/envelopes", Reach.SMS)
FEEDBACK = Topic("flex_feedback", "/flex/dispatches", Reach.MAIL)


class Feedback(Row):
    """The last that was given, as a download that repeats old readings must not repeat it."""

    activation: str
    text: str


projection.keeps(History("flex_feedback", Feedback, key=["activation"]))


def _page(row: ActivationRow) -> str:
    return f"/flex/activations/{row.activation}"


def _figure(scale: Scale, count: int | None) -> str:
    return figure_text(scale, count or 0)


def _hours(store: Store, row: ActivationRow, starts_at: int, ends_at: int) -> str:
    return Local(store.one(FlexAuction, row.auction).time_zone).hours(starts_at, ends_at)


def _when(store: Store, row: ActivationRow) -> str:
    return f"{day_text(row.day)}, {_hours(store, row, row.starts_at, row.ends_at)}"


@projection.on(DispatchSent)
def sent(store: Store, event: DispatchSent) -> None:
    """The subject is enough to act on, as it may be all that is read on a phone."""
    row = store.one(ActivationRow, event.dispatch.id)
    action = row.direction.replace("_", " ").capitalize()
    subject = f"{action} {_figure(MW, row.volume_kw)} MW on {_when(store, row)}"
    body = f"Dispatch {row.activation} from {row.buyer}, in auction {row.auction} ({row.area})."
    if row.instructions:
        body += f"\nInstructions: {row.instructions}"
    DISPATCH.tell(store, row.organisation, subject, body, _page(row))


@projection.on(DispatchWithdrawn)
def withdrawn(store: Store, event: DispatchWithdrawn) -> None:
    row = store.one(ActivationRow, event.dispatch)
    subject = f"Dispatch {row.activation} for {_when(store, row)} is withdrawn"
    DISPATCH.tell(store, row.organisation, subject, f"Reason: {event.reason}", _page(row))


@projection.on(EnvelopeSet)
def envelope_set(store: Store, event: EnvelopeSet) -> None:
    row, blocks = store.one(ActivationRow, event.envelope.id), event.envelope.blocks
    news = "has changed" if event.edited else "is set"
    heading = f"Limits on net import in auction {row.auction} ({row.area}):"
    limits = [
        f"{_hours(store, row, each.starts_at, each.ends_at)}: "
        f"from {_figure(MW, each.lower_kw)} to {_figure(MW, each.upper_kw)} MW."
        for each in blocks
    ]
    subject = f"Envelope {row.activation} for {day_text(row.day)} {news}"
    ENVELOPE.tell(store, row.organisation, subject, f"{heading}\n{lines_text(limits)}", _page(row))


@projection.on(ActivationAssessed)
def assessed(store: Store, event: ActivationAssessed) -> None:
    row = store.one(ActivationRow, event.activation)
    measured = row.status is not ActivationStatus.UNMEASURED
    lines = _findings(store, row) if measured else []
    if row.unresolved:
        lines.append(
            f"Meters that lack readings, and count for nothing: {row.unresolved:,} of "
            f"{row.sites:,}. It is assessed again when readings come in."
        )
    verdict = row.status if measured else "could not be measured"
    subject = f"{row.kind.capitalize()} {row.activation} of {day_text(row.day)} {verdict}"
    text = "\n".join([subject, *lines])
    if all(each.text != text for each in store.all(Feedback, row.activation)):
        store.put(Feedback(row.activation, text))
        FEEDBACK.tell(store, row.organisation, subject, "\n".join(lines), _page(row))


def _findings(store: Store, row: ActivationRow) -> list[str]:
    if row.kind is ActivationKind.ENVELOPE:
        return [f"Half hours outside the limits: {row.breaches or 'none'}."]
    least = _figure(FACTOR, 100 * store.one(FlexAuction, row.auction).minimum_reduction_ppm)
    return [
        f"The baseline was {_figure(KWH, row.baseline_wh)} kWh, "
        f"and the meters read {_figure(KWH, row.metered_wh)} kWh.",
        f"You delivered {_figure(KWH, row.delivered_wh)} kWh "
        f"of the {_figure(KWH, row.instructed_wh)} kWh asked for.",
        f"Payment needs a change of at least {least}% of the baseline.",
    ]
