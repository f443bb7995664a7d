"""An organisation applies, and the market operator admits it or not."""

from gatebook.domain.curtailment.messages import (
    CurtailmentCommand,
    CurtailmentEvent,
    ParticipantCommand,
)
from gatebook.domain.curtailment.onboarding.commercial import COMMERCIAL
from gatebook.domain.curtailment.onboarding.documents import Sha256, check_hosted, unaccepted
from gatebook.domain.curtailment.onboarding.eligibility import reconsider
from gatebook.domain.curtailment.onboarding.questions import (
    MISSING,
    QuestionAnswer,
    amended,
    check_passed,
)
from gatebook.domain.curtailment.onboarding.state import LIVE, UNSUBMITTED, Standing
from gatebook.domain.curtailment.state import Curtailment
from gatebook.domain.handlers import Handlers
from gatebook.domain.messages import Events
from gatebook.domain.names import Prose, Slug
from gatebook.domain.parties import User
from gatebook.domain.refusals import Ground

handlers = Handlers[Curtailment]()

UNEXPLAINED = Ground("rejection_unexplained", "A rejection needs a reason.")

_WHAT = "The application"


class AnswerCompanyQuestions(ParticipantCommand, frozen=True):
    """Saves answers to the commercial questionnaire, and leaves the others as they are. A
    material change makes the application a draft again, and stops the organisation's trading."""

    answers: tuple[QuestionAnswer, ...]


class CompanyQuestionsAnswered(CurtailmentEvent, frozen=True):
    """These answers changed."""

    organisation: Slug
    answers: tuple[QuestionAnswer, ...]


class CompanyStandingChanged(CurtailmentEvent, frozen=True):
    """An organisation's application was submitted, decided or reopened."""

    organisation: Slug
    standing: Standing
    reason: Prose | None = None


@handlers.decides(AnswerCompanyQuestions)
def answer(market: Curtailment, command: AnswerCompanyQuestions, sender: User) -> Events:
    check_hosted(market)
    applicant = market.onboarding.applicant(sender.organisation)
    if not (changes := COMMERCIAL.changes(applicant.answers, command.answers)):
        return
    live, material = applicant.standing in LIVE, COMMERCIAL.is_material(changes)
    if live and not material:
        check_passed(_WHAT, COMMERCIAL.findings(amended(applicant.answers, changes)))
    yield CompanyQuestionsAnswered(sender.organisation, changes)
    if live and material:
        yield from _move(market, sender.organisation, Standing.DRAFT, "A material answer changed.")


@handlers.applies(CompanyQuestionsAnswered)
def answered(market: Curtailment, event: CompanyQuestionsAnswered) -> None:
    applicant = market.onboarding.enrolled(event.organisation)
    applicant.answers = amended(applicant.answers, event.answers)
    applicant.revision += 1


class SetKeyContact(ParticipantCommand, frozen=True):
    """Records the salted hash of the key contact's details. The details are in the vault."""

    digest: Sha256


class KeyContactSet(CurtailmentEvent, frozen=True):
    """An organisation named its key contact."""

    organisation: Slug
    digest: Sha256


@handlers.decides(SetKeyContact)
def set_key_contact(market: Curtailment, command: SetKeyContact, sender: User) -> Events:
    check_hosted(market)
    yield KeyContactSet(sender.organisation, command.digest)


@handlers.applies(KeyContactSet)
def key_contact_set(market: Curtailment, event: KeyContactSet) -> None:
    market.onboarding.enrolled(event.organisation).has_key_contact = True


class SubmitCompany(ParticipantCommand, frozen=True):
    """Applies for admission. It needs passing answers, a key contact and every legal document."""


@handlers.decides(SubmitCompany)
def submit(market: Curtailment, command: SubmitCompany, sender: User) -> Events:
    market.onboarding.applicant(sender.organisation).check_standing(_WHAT, *UNSUBMITTED)
    _check_complete(market, sender.organisation)
    yield CompanyStandingChanged(sender.organisation, Standing.SUBMITTED)


class DecideCompany(CurtailmentCommand, frozen=True):
    """Admits an applicant, or rejects it, which also ends an admission. If `revision` is given,
    the answers must still be those."""

    organisation: Slug
    approve: bool
    reason: Prose | None = None
    revision: int | None = None


@handlers.decides(DecideCompany)
def decide(market: Curtailment, command: DecideCompany, sender: User) -> Events:
    organisation = market.core.parties.organisation(command.organisation).id
    applicant = market.onboarding.applicant(organisation)
    applicant.check_decidable(_WHAT, command.approve, command.revision)
    if command.approve:
        _check_complete(market, organisation)
    yield from _move(market, organisation, verdict(command.approve, command.reason), command.reason)


@handlers.applies(CompanyStandingChanged)
def standing_changed(market: Curtailment, event: CompanyStandingChanged) -> None:
    market.onboarding.applicants[event.organisation].standing = event.standing


def verdict(approve: bool, reason: str | None) -> Standing:
    if not (approve or reason):
        raise UNEXPLAINED()
    return Standing.APPROVED if approve else Standing.REJECTED


def _check_complete(market: Curtailment, organisation: str) -> None:
    applicant = market.onboarding.applicant(organisation)
    contact = {} if applicant.has_key_contact else {"key contact": MISSING}
    findings = COMMERCIAL.findings(applicant.answers) | contact | unaccepted(market, organisation)
    check_passed(_WHAT, findings)


def _move(market: Curtailment, organisation: str, to: Standing, reason: str | None) -> Events:
    yield CompanyStandingChanged(organisation, to, reason)
    yield from reconsider(market, organisation)
