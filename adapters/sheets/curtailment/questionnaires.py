"""The curtailment market's questionnaires as sheets: a column a question, and a row a subject.

A blank cell leaves an answer as it is.
"""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import time, timedelta
from decimal import Decimal

from gatebook.adapters.files import columns
from gatebook.adapters.files.columns import ID, NAME, Column, Kind, Layout, Style
from gatebook.adapters.files.problems import CellError, quoted
from gatebook.adapters.files.sheets import whole_sheet
from gatebook.adapters.files.sources import Raw, ReadingOptions, Source
from gatebook.adapters.sheets.plans import SheetCommand
from gatebook.adapters.tables import Cell, Table
from gatebook.domain.curtailment.onboarding import questions
from gatebook.domain.curtailment.onboarding.applications import AnswerCompanyQuestions
from gatebook.domain.curtailment.onboarding.assets import AmendAssetAnswers, AnswerAssetQuestions
from gatebook.domain.curtailment.onboarding.commercial import COMMERCIAL
from gatebook.domain.curtailment.onboarding.questions import (
    NOT_APPLICABLE,
    Answers,
    Question,
    QuestionAnswer,
)
from gatebook.domain.curtailment.onboarding.technical import LATITUDE, LONGITUDE, TECHNICAL
from gatebook.domain.messages import Command
from gatebook.domain.quantities import FACTOR, MW

_WORDS = columns.text(questions.TEXT.shape)
_CLOCK = re.compile(r"(\d{1,2}):(\d\d)(:00)?")


def _duration(cell: Raw, style: Style) -> str:
    """A spreadsheet turns 01:30 into a time of day, and 24:00 into a length of time."""
    if isinstance(cell, timedelta) and not cell % timedelta(minutes=1):
        return "{:02}:{:02}".format(*divmod(cell // timedelta(minutes=1), 60))
    found = _CLOCK.fullmatch(cell.isoformat() if isinstance(cell, time) else str(cell))
    return f"{found[1]:0>2}:{found[2]}" if found else str(cell)


def _spelt(kind: Kind, spell: Callable[..., str]) -> Kind:
    return Kind(lambda cell, style: spell(kind.read(cell, style)), kind.family)


_READERS = {
    questions.POWER: _spelt(columns.POWER, MW.text),
    LATITUDE: _spelt(columns.DEGREES, FACTOR.text),
    LONGITUDE: _spelt(columns.DEGREES, FACTOR.text),
    questions.DAY: _spelt(columns.DATE, str),
    questions.DURATION: Kind(_duration),
    questions.YES_OR_NO: _spelt(columns.YES_NO, lambda yes: "Y" if yes else "N"),
}


def _column(question: Question) -> Column:
    options = question.kind.options
    kind = _READERS.get(question.kind) or (columns.choice(options) if options else _WORDS)

    def read(cell: Raw, style: Style) -> str:
        if question.allows(NOT_APPLICABLE) and str(cell).upper() in ("NA", "N/A"):
            return NOT_APPLICABLE
        if not question.allows(text := str(kind.read(cell, style))):
            raise CellError("bad_answer", f"{quoted(cell)} must be {question.allowed}.")
        return text

    holds = f"{question.wording} ({question.allowed})"
    is_first = question.id == "legal_name"
    return Column(
        question.id, Kind(read, kind.family, holds), optional=not is_first, blank=is_first
    )


@dataclass(frozen=True)
class QuestionSheet:
    name: str
    subject: tuple[Column, ...]
    """The columns that say what a row is about, which are the command's first fields."""
    questions: tuple[Question, ...]
    command: type[Command]

    @property
    def layout(self) -> Layout:
        return Layout(self.name, (*self.subject, *map(_column, self.questions)))

    def read(self, source: Source, options: ReadingOptions) -> list[SheetCommand]:
        found: dict[tuple[str, ...], SheetCommand] = {}
        with whole_sheet(source, self.layout, options) as sheet:
            for row in sheet.rows:
                subject = tuple(row[each.name] for each in self.subject)
                if earlier := found.get(subject):
                    what = " ".join(subject) or "the company"
                    sheet.refuse(row.number, None, f"Row {earlier.row} answers for {what} already.")
                    continue
                given = tuple(QuestionAnswer(q.id, row[q.id]) for q in self.questions if row[q.id])
                if not given:
                    sheet.refuse(row.number, None, "It has no answers.")
                command = self.command(*subject, given)
                found[subject] = SheetCommand(command, sheet.file, row.number)
        return list(found.values())

    def table(self, held: Iterable[Answers]) -> Table:
        """Each of `held` has its subject among its answers."""
        rows = (
            [*(each[c.name] for c in self.subject), *(_cell(q, each) for q in self.questions)]
            for each in held
        )
        return Table(self.name, [column.name for column in self.layout.columns], rows)

    def guide(self) -> Table:
        rows = (
            [q.id, q.wording, q.allowed, " or ".join(q.passing), q.condition]
            for q in self.questions
        )
        return Table("guide", ["column", "question", "allowed", "passes", "asked"], rows)


def _cell(question: Question, answers: Answers) -> Cell:
    text = answers.get(question.id, "") if question.is_asked(answers) else ""
    return Decimal(text) if text and question.kind.is_number else text


_ASSET = Column("asset", NAME)
_TECHNICAL = tuple(TECHNICAL.questions.values())

COMPANY = QuestionSheet(
    "curtailment-company", (), tuple(COMMERCIAL.questions.values()), AnswerCompanyQuestions
)
ASSETS = QuestionSheet(
    "curtailment-assets",
    (_ASSET,),
    tuple(each for each in _TECHNICAL if not each.for_host),
    AnswerAssetQuestions,
)
ASSET_REGISTER = QuestionSheet(
    "curtailment-asset-register",
    (Column("organisation", ID), _ASSET),
    _TECHNICAL,
    AmendAssetAnswers,
)
