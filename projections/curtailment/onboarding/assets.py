"""Each asset, its technical answers, whether it may trade, and the notices about it."""

from functools import partial

from gatebook.domain.curtailment.onboarding.assets import (
    AssetQuestionsAnswered,
    AssetStandingChanged,
)
from gatebook.domain.curtailment.onboarding.eligibility import ResourceQualified, ResourceRemoved
from gatebook.domain.curtailment.onboarding.state import Standing
from gatebook.domain.curtailment.onboarding.technical import TECHNICAL
from gatebook.domain.messages import Role
from gatebook.domain.quantities import Kw
from gatebook.projections.curtailment.onboarding.answers import AnswerRow, record_answers
from gatebook.projections.curtailment.onboarding.applications import with_reason
from gatebook.projections.curtailment.onboarding.host import OWNER_AND_HOST, host_of
from gatebook.projections.history import History, Row
from gatebook.projections.projection import Projection
from gatebook.projections.shared.notices import Reach, Topic
from gatebook.projections.store import Store
from gatebook.projections.views import SEALED, View, columns

projection = Projection()

ASSET_REVIEW = Topic("asset", "/curtailment/assets", Reach.MAIL)

_NEWS = {
    Standing.SUBMITTED: ("is submitted", "It is waiting for the host network operator's review."),
    Standing.APPROVED: ("is approved", "It may trade while its owner is in good standing."),
    Standing.REJECTED: ("is rejected", "It may not trade. It can be submitted again."),
    Standing.DRAFT: ("is a draft again", "It may not trade until it is submitted and approved."),
    Standing.WITHDRAWN: ("is withdrawn", "It may not trade. Its trades stand."),
}


class CurtailmentAsset(Row):
    """The capacities and the metering are those with which it last qualified."""

    organisation: str
    host: str
    asset: str
    standing: Standing = Standing.DRAFT
    reason: str = ""
    revision: int = 0
    resource: str = ""
    may_trade: bool = False
    installed_kw: Kw | None = None
    less_export_kw: Kw | None = None
    more_export_kw: Kw | None = None
    metering: str = ""


class AssetAnswer(AnswerRow):
    asset: str


_KEY = ["organisation", "asset"]
ASSETS = projection.keeps(History("curtailment_assets", CurtailmentAsset, key=_KEY))
ANSWERS = projection.keeps(History("curtailment_asset_answers", AssetAnswer, key=_KEY))


@projection.on(AssetQuestionsAnswered)
def answered(store: Store, event: AssetQuestionsAnswered) -> None:
    owner, name = event.organisation, event.asset
    if not store.all(CurtailmentAsset, owner, name):
        store.add(CurtailmentAsset(owner, host_of(store), name))
    asset = _revised(store, owner, name)
    rows = store.all(AssetAnswer, owner, name)
    new_row = partial(AssetAnswer, owner, asset.host, asset=name)
    answers = record_answers(store, TECHNICAL, rows, event.answers, new_row)
    asset.resource = answers.get("resource_id", "")
    asset.revision += 1

    corrections = [
        each for each in event.answers if not TECHNICAL.questions[each.question].for_host
    ]
    if event.by_host and corrections:
        body = "\n".join(f"{each.question}: {each.text or 'taken back'}" for each in corrections)
        ASSET_REVIEW.tell(store, owner, f"The host corrected asset {name}", body)


@projection.on(AssetStandingChanged)
def standing_changed(store: Store, event: AssetStandingChanged) -> None:
    asset = _revised(store, event.organisation, event.asset)
    asset.standing, asset.reason = event.standing, event.reason or ""
    news, advice = _NEWS[event.standing]
    body = with_reason(advice, event.reason)
    ASSET_REVIEW.tell(store, event.organisation, f"Asset {event.asset} {news}", body)
    if event.standing not in (Standing.APPROVED, Standing.REJECTED):
        subject = f"Asset {event.asset} of {event.organisation} {news}"
        ASSET_REVIEW.tell(store, asset.host, subject, body, role=Role.NETWORK)


@projection.on(ResourceQualified)
def qualified(store: Store, event: ResourceQualified) -> None:
    asset, resource = _revised(store, event.organisation, event.asset), event.resource
    asset.may_trade, asset.metering = True, resource.metering.value
    asset.installed_kw = resource.installed_kw
    asset.less_export_kw, asset.more_export_kw = resource.less_export_kw, resource.more_export_kw


@projection.on(ResourceRemoved)
def removed(store: Store, event: ResourceRemoved) -> None:
    _revised(store, event.organisation, event.asset).may_trade = False


def _revised(store: Store, owner: str, name: str) -> CurtailmentAsset:
    return store.revise(store.one(CurtailmentAsset, owner, name))


projection.shows(
    View(
        "curtailment_assets",
        "Each asset, how it stands, and the resource as which it may trade.",
        SEALED,
        ASSETS,
        columns(ASSETS),
        owners=OWNER_AND_HOST,
    ),
    View(
        "curtailment_asset_answers",
        "The answers to the technical questionnaire, with what is missing or fails.",
        SEALED,
        ANSWERS,
        columns(ANSWERS, "organisation", "host", "asset", "question", "answer", "finding"),
        owners=OWNER_AND_HOST,
    ),
)
