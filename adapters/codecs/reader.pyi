from collections.abc import Iterable

from gatebook.adapters.protocol import Answer
from gatebook.domain.messages import Command

class CommandReader:
    def __init__(self, kinds: Iterable[type[Command]], most_commands: int) -> None: ...
    def read(self, body: bytes) -> tuple[list[tuple[str, Command] | Answer], bool] | None: ...
