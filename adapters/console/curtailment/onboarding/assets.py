"""The register of assets, and each one's technical questionnaire."""

from typing import Any
from urllib.parse import urlencode

from litestar import Response

from gatebook.adapters.console.curtailment.onboarding.questionnaires import (
    OWNER,
    READERS,
    edits,
    filled,
)
from gatebook.adapters.console.listings import listing
from gatebook.adapters.console.pages import Done, Pages
from gatebook.adapters.console.visit import Row, Visit
from gatebook.domain.curtailment.onboarding.assets import AmendAssetAnswers, AnswerAssetQuestions
from gatebook.domain.curtailment.onboarding.technical import TECHNICAL
from gatebook.domain.messages import Role
from gatebook.domain.names import LABEL, SLUG

pages = Pages()

_ASSET = "/curtailment/asset"


@pages.page("/curtailment/assets", "Curtailment assets", READERS, menu="Curtailment")
def assets(visit: Visit) -> Response[Any]:
    def link(row: Row) -> str:
        return visit.url(_ASSET, organisation=row["organisation"], asset=row["asset"])

    admitted = visit.rows("curtailment_applications", limit=1, standing="approved")
    return visit.show(
        "curtailment/assets.html",
        is_admitted=bool(admitted),
        assets=listing(
            visit,
            "curtailment_assets",
            "asset organisation standing resource may_trade installed_mw metering",
            filters="standing",
            search=True,
            links={"asset": link},
        ),
    )


@pages.page(_ASSET, "Asset", READERS)
def asset(visit: Visit) -> Response[Any]:
    """Its name is the owner's own text, which a path could not hold."""
    if "asset" not in visit.query:
        return assets(visit)
    owner, name = visit.query.get("organisation", ""), visit.query["asset"]
    row = visit.row("curtailment_assets", organisation=owner, asset=name)
    key = {"organisation": row["organisation"], "asset": row["asset"]}
    rows = visit.rows("curtailment_asset_answers", **key)
    return visit.show(
        "curtailment/asset.html",
        title=f"Asset {row['asset']}",
        asset=row,
        key=key,
        form=filled(TECHNICAL, rows, with_host=visit.user.role is not Role.PARTICIPANT),
    )


@pages.action(f"{_ASSET}/save", OWNER)
def save(visit: Visit) -> Done:
    name = LABEL.parse(visit.field("asset"))
    visit.send_command(AnswerAssetQuestions(name, edits(visit, TECHNICAL)))
    query = urlencode({"organisation": visit.user.organisation, "asset": name})
    return Done("The asset is saved.", f"{_ASSET}?{query}")


@pages.action(f"{_ASSET}/amend", AmendAssetAnswers.roles)
def amend(visit: Visit) -> Done:
    owner, name = SLUG.parse(visit.field("organisation")), LABEL.parse(visit.field("asset"))
    visit.send_command(AmendAssetAnswers(owner, name, edits(visit, TECHNICAL)))
    return Done("The asset is saved.")
