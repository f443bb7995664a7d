"""How a worker and the engine talk. Bodies are MessagePack, in the log's own integer form."""

from msgspec import Struct

from gatebook.domain.flex.custody import Permit
from gatebook.domain.refusals import Refusal
from gatebook.domain.venue import AnyCommand, AnyJob

CHUNK_BYTES = 900_000


class Giver(Struct, frozen=True):
    """Who has sent readings to a worker, as the message's subject shows, and for which sites."""

    user: str
    credential: str
    reply_to: str
    sites: list[str]


class Ask(Struct, frozen=True):
    """A request. Each call reads only the fields that it needs."""

    job: AnyJob | None = None
    seq: int = 0
    offset: int = 0
    command_id: str = ""
    command: AnyCommand | None = None
    has_readings: bool = False
    giver: Giver | None = None


class Piece(Struct, frozen=True):
    """Part of a stored record or of a job's inputs, which are `size` bytes in all."""

    size: int
    data: bytes
    first_seq: int = 0
    format: str = ""


class Told(Struct, frozen=True):
    job: AnyJob | None = None
    pieces: list[Piece] = []
    refusal: Refusal | None = None
    permit: Permit | None = None
    may_reply: bool = False
    seq: int = 0
