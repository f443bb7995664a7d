"""Reviews and disputes of qualification: where each stands, and all that was said in it."""

from gatebook.domain.capacity.qualification.reviews import ReviewMoved, ReviewOverdue
from gatebook.domain.capacity.state import ReviewStage
from gatebook.domain.messages import Role
from gatebook.domain.quantities import Instant
from gatebook.projections.capacity.qualification.notices import about_unit
from gatebook.projections.capacity.rules import local
from gatebook.projections.history import History, Row
from gatebook.projections.projection import Projection
from gatebook.projections.store import Store
from gatebook.projections.views import SEALED, View, columns

projection = Projection()


class ReviewRow(Row):
    auction: str
    unit: str
    organisation: str
    stage: ReviewStage
    due_at: Instant | None
    overdue: bool = False


class StepRow(Row):
    auction: str
    unit: str
    organisation: str
    at: Instant
    stage: ReviewStage
    statement: str


REVIEWS = projection.keeps(History("capacity_reviews", ReviewRow, ["auction", "unit"]))
STEPS = projection.keeps(History("capacity_review_steps", StepRow))

_NEWS = {
    ReviewStage.REQUESTED: ("is with the operator", "The operator must decide"),
    ReviewStage.INFORMATION_REQUESTED: ("needs more information", "You must answer"),
    ReviewStage.REJECTED: ("is turned away", "You can dispute this"),
    ReviewStage.DECIDED: ("is decided", "You can dispute this"),
    ReviewStage.DISPUTED: ("is disputed", "The board's ruling must be entered"),
    ReviewStage.RULED: ("has a ruling", ""),
    ReviewStage.LAPSED: ("has lapsed", ""),
}
"""What each stage means, and what has a deadline in it."""
_DESKS = {ReviewStage.REQUESTED: Role.OPERATOR, ReviewStage.DISPUTED: Role.REGULATOR}


@projection.on(ReviewMoved)
def moved(store: Store, event: ReviewMoved) -> None:
    whose, (news, next_step) = (event.auction, event.unit, event.organisation), _NEWS[event.stage]
    store.put(ReviewRow(*whose, event.stage, event.due_at if next_step else None))
    store.add(StepRow(*whose, store.at, event.stage, event.statement))
    subject = f"The review of {event.unit} in {event.auction} {news}"
    due = [f"{next_step} before {local(store).time(event.due_at)}."] if next_step else []
    topic = about_unit(event.auction, event.unit)
    topic.tell(store, event.organisation, subject, "\n".join([*due, event.statement]))
    if desk := _DESKS.get(event.stage):
        topic.tell_desk(store, desk, subject, "\n".join([*due, "Read it on the unit's page."]))


@projection.on(ReviewOverdue)
def overdue(store: Store, event: ReviewOverdue) -> None:
    store.revise(store.one(ReviewRow, event.auction, event.unit)).overdue = True
    about_unit(event.auction, event.unit).tell_desk(
        store,
        Role.OPERATOR,
        f"The review of {event.unit} in {event.auction} is overdue",
        "It lapses if it is not decided before final results are submitted.",
    )


projection.shows(
    View(
        "capacity_reviews",
        "The stage of each review of qualification, and its next deadline.",
        SEALED,
        REVIEWS,
        columns(REVIEWS),
    ),
    View(
        "capacity_review_steps",
        "What was said at each step of a review or its dispute.",
        SEALED,
        STEPS,
        columns(STEPS),
    ),
)
