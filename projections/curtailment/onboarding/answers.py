"""A questionnaire as rows: one for each question that is answered, or still should be."""

from collections.abc import Callable, Iterable, Sequence

from gatebook.domain.curtailment.onboarding.questions import QuestionAnswer, Questionnaire, amended
from gatebook.projections.history import Row
from gatebook.projections.store import Store


class AnswerRow(Row):
    organisation: str
    host: str
    question: str
    answer: str
    finding: str


def record_answers(
    store: Store,
    questionnaire: Questionnaire,
    rows: Sequence[AnswerRow],
    changes: Iterable[QuestionAnswer],
    new_row: Callable[[str, str, str], AnswerRow],
) -> dict[str, str]:
    """Returns all the answers as they now are."""
    held = {row.question: row for row in rows}
    answers = amended({row.question: row.answer for row in rows}, changes)
    findings = questionnaire.findings(answers, with_host=True)
    for question in questionnaire.questions:
        row, due = held.get(question), (answers.get(question, ""), findings.get(question, ""))
        if not row:
            if any(due):
                store.add(new_row(question, *due))
        elif not any(due):
            store.remove(row)
        elif (row.answer, row.finding) != due:
            store.revise(row)
            row.answer, row.finding = due
    return answers
