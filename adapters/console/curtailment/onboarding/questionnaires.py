"""A questionnaire as a form, and the answers that come back from it."""

from collections.abc import Iterable
from typing import NamedTuple

from gatebook.adapters.console.visit import Row, Visit
from gatebook.domain.curtailment.onboarding.questions import Answers, QuestionAnswer, Questionnaire
from gatebook.domain.messages import OUTSIDERS, OVERSEERS, Role

READERS = (*OVERSEERS, *OUTSIDERS)
OWNER = (Role.PARTICIPANT,)


class Filled(NamedTuple):
    questionnaire: Questionnaire
    answers: Answers
    findings: Answers


def answers_in(rows: Iterable[Row]) -> dict[str, str]:
    return {row["question"]: row["answer"] for row in rows if row["answer"]}


def filled(questionnaire: Questionnaire, rows: Iterable[Row], with_host: bool = False) -> Filled:
    answers = answers_in(rows)
    return Filled(questionnaire, answers, questionnaire.findings(answers, with_host))


def edits(visit: Visit, questionnaire: Questionnaire) -> tuple[QuestionAnswer, ...]:
    """Only what the user changed, so that an old page does not undo another's correction."""
    return tuple(
        QuestionAnswer(question, visit.field(question))
        for question in questionnaire.questions
        if visit.field(question) != visit.field(f"was.{question}")
    )
