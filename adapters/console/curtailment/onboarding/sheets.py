"""The questionnaires to download, with the answers so far. Each can be uploaded again."""

from collections.abc import Iterable
from typing import Any

from litestar import Response

from gatebook.adapters.console.curtailment.onboarding.questionnaires import (
    OWNER,
    READERS,
    answers_in,
)
from gatebook.adapters.console.pages import Pages
from gatebook.adapters.console.visit import NOT_FOUND, Visit
from gatebook.adapters.files.writers import write_csv, write_xlsx
from gatebook.adapters.http.downloads import download
from gatebook.adapters.sheets.curtailment.questionnaires import (
    ASSET_REGISTER,
    ASSETS,
    COMPANY,
    QuestionSheet,
)
from gatebook.domain.curtailment.onboarding.questions import Answers
from gatebook.domain.messages import Role

pages = Pages()


@pages.page("/curtailment/application/sheet", "Download", OWNER)
def company_sheet(visit: Visit) -> Response[Any]:
    answers = answers_in(visit.rows("curtailment_company_answers"))
    return _download(visit, COMPANY, [answers] if answers else [])


@pages.page("/curtailment/assets/sheet", "Download", READERS)
def assets_sheet(visit: Visit) -> Response[Any]:
    held: dict[tuple[str, str], dict[str, str]] = {}
    for row in visit.rows("curtailment_asset_answers", limit=None):
        owner, name = row["organisation"], row["asset"]
        answers = held.setdefault((owner, name), {"organisation": owner, "asset": name})
        answers[row["question"]] = row["answer"]
    sheet = ASSETS if visit.user.role is Role.PARTICIPANT else ASSET_REGISTER
    return _download(visit, sheet, held.values())


def _download(visit: Visit, sheet: QuestionSheet, held: Iterable[Answers]) -> Response[Any]:
    ending, table = visit.query.get("format", "csv"), sheet.table(held)
    if ending == "csv":
        return download(sheet.name, ending, lambda file: write_csv(file, table))
    if ending == "xlsx":
        return download(sheet.name, ending, lambda file: write_xlsx(file, [table, sheet.guide()]))
    raise NOT_FOUND(what="such format")
