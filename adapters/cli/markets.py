"""The `--market` option."""

from gatebook.adapters.problems import UnusableError
from gatebook.domain.venue import MARKETS


def check_markets(*names: str) -> None:
    for name in names:
        if name not in MARKETS:
            raise UnusableError(f"There is no market {name!r}. These exist: {', '.join(MARKETS)}.")
