"""Amounts that a user gives as flags."""

from gatebook.adapters.problems import UnusableError
from gatebook.domain.quantities import Scale
from gatebook.domain.refusals import RefusedError


def flag_amount(
    flag: str, scale: Scale, text: str, lowest: int | None = None, highest: int | None = None
) -> int:
    try:
        count = scale.parse(text)
    except RefusedError as error:
        raise UnusableError(f"{flag}: {error}") from None
    if lowest is not None and highest is not None and not lowest <= count <= highest:
        raise UnusableError(f"{flag} must be from {scale.text(lowest)} to {scale.text(highest)}.")
    if lowest is not None and count < lowest:
        raise UnusableError(f"{flag} must not be below {scale.text(lowest)}.")
    return count
