"""What mail and SMS have in common."""

from typing import Protocol

from gatebook.adapters.vault.outbox import Letter
from gatebook.domain.errors import GatebookError

TIMEOUT_SECONDS = 20
"""For each step of an attempt."""


class NotSentError(GatebookError):
    """Its text goes to the logs, so it holds no address. Unless `for_good`, it is tried again."""

    def __init__(self, problem: str, *, for_good: bool = False) -> None:
        super().__init__(problem)
        self.for_good = for_good


class Carrier(Protocol):
    async def send(self, letter: Letter, address: str) -> None: ...
