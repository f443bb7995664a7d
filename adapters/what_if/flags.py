"""Amounts that a user gives as flags."""

from gatebook.adapters.problems import UnusableError
from gatebook.domain.quantities import Scale
from gatebook.domain.refusals import RefusedError


def flag_amount(flag: str, scale: Scale, text: str) -> int:
    try:
        return scale.parse(text)
    except RefusedError as error:
        raise UnusableError(f"{flag}: {error}") from None
