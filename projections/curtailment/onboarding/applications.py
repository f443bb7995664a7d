"""Each organisation's application, its commercial answers, and the notices about it."""

from functools import partial

from gatebook.domain.curtailment.onboarding.applications import (
    CompanyQuestionsAnswered,
    CompanyStandingChanged,
    KeyContactSet,
)
from gatebook.domain.curtailment.onboarding.commercial import COMMERCIAL
from gatebook.domain.curtailment.onboarding.state import Standing
from gatebook.domain.messages import Role
from gatebook.projections.curtailment.onboarding.answers import AnswerRow, record_answers
from gatebook.projections.curtailment.onboarding.host import OWNER_AND_HOST, host_of
from gatebook.projections.history import History, Row
from gatebook.projections.projection import Projection
from gatebook.projections.shared.notices import Reach, Topic
from gatebook.projections.store import Store
from gatebook.projections.views import SEALED, View, columns

projection = Projection()

ADMISSION = Topic("admission", "/curtailment/applications", Reach.MAIL)

_NEWS = {
    Standing.SUBMITTED: ("is submitted", "The market operator will review it."),
    Standing.APPROVED: ("is approved", "You may register assets."),
    Standing.REJECTED: ("is rejected", "Your resources may not trade. You may apply again."),
    Standing.DRAFT: ("is a draft again", "Your resources may not trade until it is approved."),
}


class CompanyApplication(Row):
    organisation: str
    host: str
    legal_name: str = ""
    standing: Standing = Standing.DRAFT
    reason: str = ""
    revision: int = 0
    key_contact_digest: str = ""


class CompanyAnswer(AnswerRow):
    pass


APPLICATIONS = projection.keeps(
    History("curtailment_applications", CompanyApplication, key=["organisation"])
)
ANSWERS = projection.keeps(
    History("curtailment_company_answers", CompanyAnswer, key=["organisation"])
)


def application_of(store: Store, organisation: str) -> CompanyApplication:
    """An application starts with whichever part of it comes first."""
    if not store.all(CompanyApplication, organisation):
        store.add(CompanyApplication(organisation, host_of(store)))
    return store.one(CompanyApplication, organisation)


@projection.on(CompanyQuestionsAnswered)
def answered(store: Store, event: CompanyQuestionsAnswered) -> None:
    application = store.revise(application_of(store, event.organisation))
    rows = store.all(CompanyAnswer, event.organisation)
    new_row = partial(CompanyAnswer, event.organisation, application.host)
    answers = record_answers(store, COMMERCIAL, rows, event.answers, new_row)
    application.legal_name = answers.get("legal_name", "")
    application.revision += 1


@projection.on(KeyContactSet)
def key_contact_set(store: Store, event: KeyContactSet) -> None:
    store.revise(application_of(store, event.organisation)).key_contact_digest = event.digest


@projection.on(CompanyStandingChanged)
def standing_changed(store: Store, event: CompanyStandingChanged) -> None:
    application = store.revise(application_of(store, event.organisation))
    application.standing, application.reason = event.standing, event.reason or ""
    news, advice = _NEWS[event.standing]
    subject = f"Your application to trade curtailment {news}"
    ADMISSION.tell(store, event.organisation, subject, with_reason(advice, event.reason))

    subject = f"The application of {event.organisation} {news}"
    body = with_reason(f"The company is {application.legal_name or 'unnamed'}.", event.reason)
    link = f"{ADMISSION.link}/{event.organisation}"
    ADMISSION.tell(store, application.host, subject, body, link, Role.NETWORK)
    if event.standing is Standing.SUBMITTED:
        ADMISSION.tell_desk(store, Role.OPERATOR, subject, f"{body} It is waiting for a decision.")


def with_reason(text: str, reason: str | None) -> str:
    return f"{text}\nReason: {reason}" if reason else text


projection.shows(
    View(
        "curtailment_applications",
        "Each organisation's application to trade curtailment, and how it stands.",
        SEALED,
        APPLICATIONS,
        columns(APPLICATIONS),
        owners=OWNER_AND_HOST,
    ),
    View(
        "curtailment_company_answers",
        "The answers to the commercial questionnaire, with what is missing or fails.",
        SEALED,
        ANSWERS,
        columns(ANSWERS),
        owners=OWNER_AND_HOST,
    ),
)
