"""Each market's story, played through a real NATS server on a simulated clock.

A market has a demo if there is a module `<market>/story.py` here that is a `Story`.
"""

from collections.abc import Callable, Sequence
from importlib import import_module
from pathlib import Path
from typing import Protocol, cast

from gatebook.adapters.directory import VenueDirectory
from gatebook.adapters.problems import UnusableError
from gatebook.adapters.tables import Cell, Table

Say = Callable[[str], None]
Ending = tuple[list[Table], dict[str, Cell]]
"""The tables and the facts that are printed."""


class Story(Protocol):
    STARTS_AT: int
    """Where the venue's clock starts."""
    USERS: Sequence[str]
    """Who is invited to the console under `--serve`: the operator, then a participant."""

    async def play(self, venue: VenueDirectory, say: Say, stay_open: bool) -> Ending:
        """The venue is being served, and holds this market alone, on its preset.

        With `stay_open`, it leaves something for a visitor to do.
        """


def story_of(market: str) -> Story:
    if not (Path(__file__).parent / market / "story.py").exists():
        raise UnusableError(f"There is no demo of the market {market}.")
    return cast(Story, import_module(f"{__name__}.{market}.story"))
