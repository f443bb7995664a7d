"""DASSA's notices of auctions, halts, dispatch and applications."""

from dataclasses import dataclass, field
from decimal import Decimal

from gatebook.domain.dassa.applications import (
    ApplicationEnd,
    ApplicationEnded,
    ApplicationMoved,
    ApplicationOverdue,
)
from gatebook.domain.dassa.auction import AuctionAbandoned
from gatebook.domain.dassa.delivery.dispatches import Dispatched, InstructionWithdrawn
from gatebook.domain.dassa.halts import TradingHalted, TradingResumed
from gatebook.domain.dassa.publication import AuctionPublished, Awarded, ScarcityDeclared
from gatebook.domain.dassa.registration import Progress
from gatebook.domain.dassa.state import Halt
from gatebook.domain.messages import PUBLIC, Role
from gatebook.domain.quantities import EXACT_MONEY, MW
from gatebook.projections.dassa.rules import local
from gatebook.projections.projection import Projection
from gatebook.projections.shared.notices import Notice, Reach, Topic
from gatebook.projections.shared.phrases import day_text
from gatebook.projections.store import Store

projection = Projection()

RESULTS = Topic("results", "/results", Reach.MAIL)
AWARDS = Topic("awards", "/positions", Reach.MAIL)
ABANDONMENT = Topic("abandonment", "/", Reach.SMS)
SCARCITY = Topic("scarcity", "/results", Reach.SMS)
HALT = Topic("halt", "/", Reach.SMS)
DISPATCH = Topic("dispatch", "/declarations", Reach.SMS)
APPLICATION = Topic("application", "/applications", Reach.MAIL)


def periods_text(periods: tuple[int, ...]) -> str:
    first, last = min(periods), max(periods)
    if first == last:
        return f"period {first}"
    if len({*periods}) == last - first + 1:
        return f"periods {first} to {last}"
    return f"periods {', '.join(map(str, sorted(periods)))}"


@projection.on(AuctionPublished)
def published(store: Store, event: AuctionPublished) -> None:
    subject = f"Results are published for {day_text(event.day)}"
    body = "The day's volumes and clearing prices are out, and its books are open."
    RESULTS.tell(store, PUBLIC, subject, body, f"/results?day={event.day}")


@dataclass
class _Winnings:
    notice: Notice
    services: dict[str, None] = field(default_factory=dict)
    volume_kw: int = 0
    millicents: int = 0

    def put_in_words(self) -> None:
        volume = f"{Decimal(MW.text(self.volume_kw)):,f}"
        self.notice.body = (
            f"You won {volume} MW of {', '.join(self.services)}, summed over periods. "
            f"At the clearing prices that is €{Decimal(EXACT_MONEY.text(self.millicents)):,.2f}."
        )


@projection.on(Awarded)
def awarded(store: Store, event: Awarded) -> None:
    so_far, key = store.gathered, (event.organisation, AWARDS.name)
    if key not in so_far:
        subject, link = f"What you won for {day_text(event.day)}", f"/positions?day={event.day}"
        so_far[key] = _Winnings(AWARDS.tell(store, event.organisation, subject, "", link))
        store.defer(so_far[key].put_in_words)
    won: _Winnings = so_far[key]
    won.services[event.service] = None
    won.volume_kw += event.volume_kw
    won.millicents += event.volume_kw * event.price_cents


@projection.on(AuctionAbandoned)
def abandoned(store: Store, event: AuctionAbandoned) -> None:
    subject = f"The auction for {day_text(event.day)} is abandoned"
    body = f"There are no awards. Final assignment meets the day's needs.\nReason: {event.reason}"
    ABANDONMENT.tell(store, PUBLIC, subject, body)


@projection.on(ScarcityDeclared)
def scarce(store: Store, event: ScarcityDeclared) -> None:
    subject = f"Scarcity of {event.service} is declared for {day_text(event.day)}"
    body = f"A shortfall in {periods_text(event.periods)} is priced at the cap."
    link = f"/results?day={event.day}"
    SCARCITY.tell(store, PUBLIC, subject, f"{body}\nReason: {event.reason}", link)


def _scope(halt: Halt) -> str:
    period = f", period {halt.period}" if halt.period else ""
    day = f", for {day_text(halt.day)}" if halt.day else ""
    return f"{halt.service or 'every service'}{period}{day}"


@projection.on(TradingHalted)
def halted(store: Store, event: TradingHalted) -> None:
    body = f"These books take no new orders.\nReason: {event.reason}"
    HALT.tell(store, PUBLIC, f"Trading is halted in {_scope(event.scope)}", body)


@projection.on(TradingResumed)
def resumed(store: Store, event: TradingResumed) -> None:
    body = "These books take orders again, unless another halt covers them."
    HALT.tell(store, PUBLIC, f"The halt in {_scope(event.scope)} is lifted", body)


@projection.on(Dispatched)
def dispatched(store: Store, event: Dispatched) -> None:
    subject = f"Instruction {event.instruction}: {event.unit} to {MW.text(event.output_kw)} MW"
    body = f"Hold this output from {local(store).time(event.starts_at)}"
    body += f" to {local(store).time(event.ends_at)}."
    topic = DISPATCH
    if event.ends_at <= store.at:
        # Nobody should be woken, or move a unit, for the record of what is over.
        topic = Topic(DISPATCH.name, DISPATCH.link, Reach.MAIL)
        subject, body = f"For the record: {subject}", f"This instruction is over. It was: {body}"
    topic.tell(store, event.organisation, subject, body)


@projection.on(InstructionWithdrawn)
def withdrawn(store: Store, event: InstructionWithdrawn) -> None:
    subject = f"Instruction {event.instruction} to {event.unit} is withdrawn"
    DISPATCH.tell(store, event.organisation, subject, f"Reason: {event.reason}")


_STAGES = {
    Progress.SUBMITTED: ("is submitted", "The operator is to check it"),
    Progress.INCOMPLETE: ("needs more information", "It lapses unless you provide it"),
    Progress.COMPLETE: ("is complete", "The operator is to decide on it"),
}


@projection.on(ApplicationMoved)
def application_moved(store: Store, event: ApplicationMoved) -> None:
    state, next_step = _STAGES[event.stage]
    subject = f"Application {event.application} for {event.particulars.unit} {state}"
    body = f"{next_step} by {local(store).time(event.due_at)}."
    body += f"\nNote: {event.note}" if event.note else ""
    APPLICATION.tell(store, event.organisation, subject, body)
    if event.stage is Progress.SUBMITTED:
        APPLICATION.tell_desk(store, Role.OPERATOR, subject, f"From {event.organisation}. {body}")


@projection.on(ApplicationEnded)
def application_ended(store: Store, event: ApplicationEnded) -> None:
    verb = "has" if event.end is ApplicationEnd.LAPSED else "is"
    subject = f"Application {event.application} {verb} {event.end}"
    body = f"Note: {event.note}" if event.note else "It is no longer open."
    APPLICATION.tell(store, event.organisation, subject, body)


@projection.on(ApplicationOverdue)
def application_overdue(store: Store, event: ApplicationOverdue) -> None:
    subject = f"Application {event.application} is overdue"
    body = f"The operator's time for this stage is up. {event.organisation}'s application is open."
    APPLICATION.tell(store, event.organisation, subject, body)
    APPLICATION.tell_desk(store, Role.OPERATOR, subject, body)
