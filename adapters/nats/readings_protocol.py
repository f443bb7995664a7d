"""How a sender of meter readings and a worker talk. Bodies are MessagePack."""

from typing import Annotated, Literal

from msgspec import Meta, Struct

CALL = "readings"
MOST_SERIES = 500


class Part(Struct, frozen=True, forbid_unknown_fields=True):
    """The sender names its upload. Nothing counts until it is sealed. Any part may be resent."""

    upload: Annotated[str, Meta(pattern=r"\A[0-9a-f]{32}\Z")]
    step: Literal["stage", "seal", "discard"]
    series: Annotated[list[tuple[str, int, bytes]], Meta(max_length=MOST_SERIES)] = []


class PartTaken(Struct, frozen=True):
    left_out: int = 0
    entries: list[int] = []
    """Those that record the upload's batches, once it is sealed."""
