from collections.abc import Callable, Generator, Iterable

from gatebook.adapters.protocol import Answer
from gatebook.engine.records import Entry, Record

def write_value(value: object) -> bytes | None: ...

class FeedText:
    def pages(self, start_seq: int, end_seq: int, limit: int) -> list[bytes]: ...

class Transcript:
    @property
    def feeds(self) -> dict[str, FeedText]: ...

class EventWriter:
    def __init__(self, answer_type: type[Answer], entry_type: type[Entry]) -> None: ...
    def transcribe(self, record: Record, limit: int) -> Transcript | None: ...
    def transcribe_in_steps(
        self, record: Record, limit: int, events_a_step: int
    ) -> Generator[None, None, Transcript | None]: ...
    def reply(
        self,
        results: list[Entry | Answer],
        is_array: bool,
        outsider: str | None,
        transcripts: Iterable[Transcript],
        hash_of: Callable[[int], str],
        limit: int,
    ) -> bytes | None: ...
