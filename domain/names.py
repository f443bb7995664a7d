"""The kinds of text that commands carry, and what each may hold."""

import re
from dataclasses import dataclass
from typing import Annotated

from gatebook.domain.refusals import Ground

BAD_TEXT = Ground("bad_text", "{value} must be {shape}.")


@dataclass(frozen=True)
class Shape:
    pattern: re.Pattern[str]
    description: str

    def parse(self, value: str) -> str:
        if not self.pattern.fullmatch(value):
            raise BAD_TEXT(value=repr(value[:80]), shape=self.description)
        return value


_PRINTABLE = r"[^\x00-\x1f\x7f-\x9f]"
_TRIMMED = rf"(?! ){_PRINTABLE}{{1,64}}(?<! )"

SLUG = Shape(
    re.compile(r"[a-z0-9][a-z0-9_-]{0,63}"),
    "1 to 64 lower-case letters, digits, hyphens or underscores, starting with a letter or digit",
)
LABEL = Shape(re.compile(_TRIMMED), "1 to 64 printable characters, with no space at either end")
OPTIONAL_LABEL = Shape(re.compile(f"({_TRIMMED})?"), f"empty, or {LABEL.description}")
PROSE = Shape(
    re.compile(r"[^\x00-\x09\x0b-\x1f\x7f-\x9f]{1,2000}"), "1 to 2,000 printable characters"
)
PUBLIC_KEY = Shape(re.compile(r"U[A-Z2-7]{55}"), "the public half of a NATS user key")

Slug = Annotated[str, SLUG]
"""The id of a venue, organisation or user. It is safe in a subject, a file name or a config."""
Label = Annotated[str, LABEL]
OptionalLabel = Annotated[str, OPTIONAL_LABEL]
Prose = Annotated[str, PROSE]
PublicKey = Annotated[str, PUBLIC_KEY]
