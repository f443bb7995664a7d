"""What a questionnaire is: the answers that each question allows, and those that pass."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal

from gatebook.domain.messages import Value
from gatebook.domain.names import Label, Shape
from gatebook.domain.quantities import MW
from gatebook.domain.refusals import Ground

BAD_ANSWER = Ground("bad_answer", "The answer to {question} {problem}.")
NOT_PASSED = Ground("questionnaire_not_passed", "{what} does not pass: {findings}.")

Answers = Mapping[str, str]
NOT_APPLICABLE = "NA"
MISSING = "missing"


class QuestionAnswer(Value, frozen=True):
    """Empty text takes an answer back."""

    question: Label
    text: str = ""


@dataclass(frozen=True)
class Kind:
    """What may be written. `holds` checks what a pattern cannot."""

    shape: Shape
    options: tuple[str, ...] = ()
    holds: Callable[[str], object] = bool
    is_number: bool = False

    def plain(self, text: str) -> str:
        """A number has one spelling, so that 10.0 in place of 10 is no change."""
        return f"{Decimal(text).normalize():f}" if text and self.is_number else text

    def allows(self, text: str) -> bool:
        try:
            return bool(self.shape.pattern.fullmatch(text) and self.holds(text))
        except ValueError:
            return False


def written(pattern: str, description: str, holds: Callable[[str], object] = bool) -> Kind:
    return Kind(Shape(re.compile(pattern, re.ASCII), description), holds=holds)


def one_of(codes: str) -> Kind:
    options = tuple(codes.split())
    return Kind(Shape(re.compile("|".join(options)), f"one of {', '.join(options)}"), options)


def number(pattern: str, description: str, holds: Callable[[str], object] = bool) -> Kind:
    return replace(written(pattern, description, holds), is_number=True)


def degrees(limit: int) -> Kind:
    description = f"degrees from -{limit} to {limit}, to 6 places at most"
    return number(r"-?\d{1,3}(\.\d{1,6})?", description, lambda text: abs(float(text)) <= limit)


TEXT = written(r"(?! )[^\x00-\x1f\x7f-\x9f]{1,200}(?<! )", "one line of up to 200 characters")
YES_OR_NO = one_of("Y N")
DAY = written(r"\d{4}-\d\d-\d\d", "a date, such as 2027-03-31", date.fromisoformat)
POWER = number(r"\d{1,5}(\.\d{1,3})?", "MW below 100,000, to 3 places at most")
DURATION = written(r"\d\d:[0-5]\d", "hours and minutes, such as 01:30")


@dataclass(frozen=True)
class Question:
    id: str
    wording: str
    kind: Kind = TEXT
    passing: tuple[str, ...] = ()
    """If none are named, any answer passes."""
    when: tuple[str, ...] = ()
    """An earlier question, and then the answers to it for which this one is asked."""
    optional: bool = False
    may_not_apply: bool = False
    material: bool = True
    """Whether a change calls for a new approval."""
    for_host: bool = False

    @property
    def allowed(self) -> str:
        return self.kind.shape.description + (", or NA" if self.may_not_apply else "")

    @property
    def condition(self) -> str:
        if self.when:
            return f"if {self.when[0]} is {' or '.join(self.when[1:])}"
        return "optional" if self.optional else "always"

    def allows(self, text: str) -> bool:
        return self.kind.allows(text) or (self.may_not_apply and text == NOT_APPLICABLE)

    def is_asked(self, answers: Answers) -> bool:
        return not self.when or answers.get(self.when[0]) in self.when[1:]

    def finding(self, answers: Answers) -> str:
        if not self.is_asked(answers):
            return ""
        if self.id not in answers:
            return "" if self.optional else MISSING
        if self.passing and answers[self.id] not in self.passing:
            return f"must be {' or '.join(self.passing)}"
        return ""


class Questionnaire:
    """`conflicts` finds answers that cannot be true together."""

    def __init__(
        self,
        sections: Mapping[str, Iterable[Question]],
        conflicts: Callable[[Answers], Answers] = lambda answers: {},
    ) -> None:
        self.sections = {title: tuple(each) for title, each in sections.items()}
        self.questions = {each.id: each for part in self.sections.values() for each in part}
        self._conflicts = conflicts

    def changes(
        self, held: Answers, given: Iterable[QuestionAnswer], by_host: bool = False
    ) -> tuple[QuestionAnswer, ...]:
        """Those of the given answers that are new, once all are found to be allowed."""
        checked: dict[str, QuestionAnswer] = {}
        for answer in given:
            if problem := self._problem(answer, answer.question in checked, by_host):
                raise BAD_ANSWER(question=answer.question, problem=problem)
            text = self.questions[answer.question].kind.plain(answer.text)
            checked[answer.question] = QuestionAnswer(answer.question, text)
        return tuple(each for each in checked.values() if each.text != held.get(each.question, ""))

    def _problem(self, answer: QuestionAnswer, repeated: bool, by_host: bool) -> str:
        if not (question := self.questions.get(answer.question)):
            return "has no place, as there is no such question"
        if repeated:
            return "is given twice"
        if question.for_host and not by_host:
            return "is for the host network operator to give"
        if answer.text and not question.allows(answer.text):
            return f"must be {question.allowed}, not {answer.text[:40]!r}"
        return ""

    def is_material(self, changes: Iterable[QuestionAnswer]) -> bool:
        return any(self.questions[each.question].material for each in changes)

    def findings(self, answers: Answers, with_host: bool = False) -> dict[str, str]:
        """What is missing or fails, by question."""
        conflicts = self._conflicts(answers)
        return {
            each.id: finding
            for each in self.questions.values()
            if with_host or not each.for_host
            if (finding := each.finding(answers) or conflicts.get(each.id))
        }


def amended(held: Answers, changes: Iterable[QuestionAnswer]) -> dict[str, str]:
    merged = {**held, **{each.question: each.text for each in changes}}
    return {question: text for question, text in merged.items() if text}


def check_passed(what: str, findings: Answers) -> None:
    if findings:
        listed = "; ".join(f"{question}: {finding}" for question, finding in findings.items())
        raise NOT_PASSED(what=what, findings=listed)


def power_kw(answers: Answers, question: str) -> int:
    return MW.parse(answers.get(question, "0"))
