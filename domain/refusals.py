"""Why a command was not carried out: a stable code, a sentence and the offending values."""

from collections.abc import Mapping
from typing import ClassVar

from msgspec import Struct

from gatebook.domain.errors import GatebookError


class Refusal(Struct, frozen=True, array_like=True):
    """Why a command was not carried out."""

    code: str
    message: str
    values: dict[str, str]


class RefusedError(GatebookError):
    """Carries a refusal out of the check that found it."""

    def __init__(self, refusal: Refusal) -> None:
        super().__init__(refusal)
        self.refusal = refusal

    def __str__(self) -> str:
        return self.refusal.message


class Ground:
    """One named ground for refusal. Calling it with the offending values gives the error."""

    declared: ClassVar[dict[str, "Ground"]] = {}

    def __init__(self, code: str, sentence: str) -> None:
        if code in Ground.declared:
            raise ValueError(f"The refusal code {code} is declared twice.")
        self.code = code
        self.sentence = sentence
        Ground.declared[code] = self

    def __call__(self, **values: object) -> RefusedError:
        texts = {name: str(value) for name, value in values.items()}
        return RefusedError(Refusal(self.code, self.sentence.format_map(texts), texts))

    def check(self, conditions: Mapping[str, object], **values: object) -> None:
        """Refuses if a condition is false. The first such one's words are the `problem`."""
        for problem, holds in conditions.items():
            if not holds:
                raise self(**values, problem=problem)
