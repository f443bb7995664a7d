"""An admitted organisation describes an asset, and the host completes and qualifies it."""

from gatebook.domain.curtailment.host import check_host
from gatebook.domain.curtailment.messages import CurtailmentEvent, HostCommand, ParticipantCommand
from gatebook.domain.curtailment.onboarding.applications import verdict
from gatebook.domain.curtailment.onboarding.eligibility import reconsider
from gatebook.domain.curtailment.onboarding.questions import (
    BAD_ANSWER,
    QuestionAnswer,
    amended,
    check_passed,
)
from gatebook.domain.curtailment.onboarding.state import LIVE, UNSUBMITTED, Dossier, Standing
from gatebook.domain.curtailment.onboarding.technical import TECHNICAL
from gatebook.domain.curtailment.state import Curtailment
from gatebook.domain.handlers import Handlers
from gatebook.domain.messages import Events
from gatebook.domain.names import Label, Prose, Slug
from gatebook.domain.parties import User
from gatebook.domain.refusals import Ground

handlers = Handlers[Curtailment]()

NO_SUCH_ASSET = Ground("asset_not_described", "{organisation} has no asset named {asset}.")


class AnswerAssetQuestions(ParticipantCommand, frozen=True):
    """Saves answers to the technical questionnaire, under a name of the owner's choosing. A
    material change makes the asset a draft again, and stops its trading."""

    asset: Label
    answers: tuple[QuestionAnswer, ...]


class AmendAssetAnswers(HostCommand, frozen=True):
    """Gives the host's answers for an asset, or corrects the owner's. An approval stands."""

    organisation: Slug
    asset: Label
    answers: tuple[QuestionAnswer, ...]


class AssetQuestionsAnswered(CurtailmentEvent, frozen=True):
    """These answers changed."""

    organisation: Slug
    asset: Label
    answers: tuple[QuestionAnswer, ...]
    by_host: bool


class AssetStandingChanged(CurtailmentEvent, frozen=True):
    """An asset was submitted, decided, reopened or withdrawn."""

    organisation: Slug
    asset: Label
    standing: Standing
    reason: Prose | None = None


@handlers.decides(AnswerAssetQuestions)
def answer(market: Curtailment, command: AnswerAssetQuestions, sender: User) -> Events:
    owner, name = sender.organisation, command.asset
    _check_admitted(market, owner)
    asset = market.onboarding.applicant(owner).assets.get(name) or Dossier()
    changes = TECHNICAL.changes(asset.answers, command.answers)
    if asset.revision and not changes:
        return
    live, material = asset.standing in LIVE, TECHNICAL.is_material(changes)
    if live and not material:
        check_passed(f"Asset {name}", TECHNICAL.findings(amended(asset.answers, changes)))
    yield AssetQuestionsAnswered(owner, name, changes, by_host=False)
    if live and material:
        yield from _move(market, owner, name, Standing.DRAFT, "A material answer changed.")


@handlers.decides(AmendAssetAnswers)
def amend(market: Curtailment, command: AmendAssetAnswers, sender: User) -> Events:
    check_host(market, sender)
    owner, name = command.organisation, command.asset
    asset = _asset(market, owner, name)
    if not (changes := TECHNICAL.changes(asset.answers, command.answers, by_host=True)):
        return
    answers = amended(asset.answers, changes)
    _check_id(market, asset.answers.get("resource_id"), answers.get("resource_id"))
    if asset.standing is Standing.APPROVED:
        check_passed(f"Asset {name}", TECHNICAL.findings(answers, with_host=True))
    yield AssetQuestionsAnswered(owner, name, changes, by_host=True)
    yield from reconsider(market, owner, name)


def _check_id(market: Curtailment, old: str | None, new: str | None) -> None:
    if old == new:
        return
    if old in market.onboarding.ever_qualified:
        raise BAD_ANSWER(question="resource_id", problem=f"stays {old}, under which it qualified")
    if new and (owner := market.onboarding.resource_ids.get(new)):
        raise BAD_ANSWER(question="resource_id", problem=f"is the id of an asset of {owner}")


@handlers.applies(AssetQuestionsAnswered)
def answered(market: Curtailment, event: AssetQuestionsAnswered) -> None:
    onboarding = market.onboarding
    asset = onboarding.applicants[event.organisation].assets.setdefault(event.asset, Dossier())
    onboarding.resource_ids.pop(asset.answers.get("resource_id", ""), None)
    asset.answers = amended(asset.answers, event.answers)
    asset.revision += 1
    if resource := asset.answers.get("resource_id"):
        onboarding.resource_ids[resource] = event.organisation


class SubmitAssetAnswers(ParticipantCommand, frozen=True):
    """Puts an asset to the host. The owner's answers must pass."""

    asset: Label


@handlers.decides(SubmitAssetAnswers)
def submit(market: Curtailment, command: SubmitAssetAnswers, sender: User) -> Events:
    _check_admitted(market, sender.organisation)
    asset = _asset(market, sender.organisation, command.asset)
    what = f"Asset {command.asset}"
    asset.check_standing(what, *UNSUBMITTED)
    check_passed(what, TECHNICAL.findings(asset.answers))
    yield AssetStandingChanged(sender.organisation, command.asset, Standing.SUBMITTED)


class DecideAssetAnswers(HostCommand, frozen=True):
    """Qualifies an asset, or rejects it, which also ends a qualification. If `revision` is given,
    the answers must still be those."""

    organisation: Slug
    asset: Label
    approve: bool
    reason: Prose | None = None
    revision: int | None = None


@handlers.decides(DecideAssetAnswers)
def decide(market: Curtailment, command: DecideAssetAnswers, sender: User) -> Events:
    check_host(market, sender)
    owner, name = command.organisation, command.asset
    asset, what = _asset(market, owner, name), f"Asset {name}"
    asset.check_decidable(what, command.approve, command.revision)
    if command.approve:
        _check_admitted(market, owner)
        check_passed(what, TECHNICAL.findings(asset.answers, with_host=True))
    yield from _move(market, owner, name, verdict(command.approve, command.reason), command.reason)


class WithdrawResource(ParticipantCommand, frozen=True):
    """Takes an asset out of the market. Its trades stand, and it can be submitted again."""

    asset: Label


@handlers.decides(WithdrawResource)
def withdraw(market: Curtailment, command: WithdrawResource, sender: User) -> Events:
    owner, name = sender.organisation, command.asset
    _asset(market, owner, name).check_standing(f"Asset {name}", *LIVE)
    yield from _move(market, owner, name, Standing.WITHDRAWN, None)


@handlers.applies(AssetStandingChanged)
def standing_changed(market: Curtailment, event: AssetStandingChanged) -> None:
    market.onboarding.applicants[event.organisation].assets[event.asset].standing = event.standing


def _asset(market: Curtailment, owner: str, name: str) -> Dossier:
    if not (asset := market.onboarding.applicant(owner).assets.get(name)):
        raise NO_SUCH_ASSET(organisation=owner, asset=name)
    return asset


def _check_admitted(market: Curtailment, owner: str) -> None:
    market.onboarding.applicant(owner).check_standing("The application", Standing.APPROVED)


def _move(market: Curtailment, owner: str, name: str, to: Standing, reason: str | None) -> Events:
    yield AssetStandingChanged(owner, name, to, reason)
    yield from reconsider(market, owner, name)
