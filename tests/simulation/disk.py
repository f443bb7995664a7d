"""The real SQLite log, with a commit that goes wrong when it is told to."""

from enum import StrEnum, auto

from gatebook.engine.log import Log, LogUnavailableError


class Fate(StrEnum):
    """What becomes of a commit."""

    SAVED = auto()
    RETRIED = auto()
    """The store misses its own acknowledgement, and inserts the record again."""
    FAILED = auto()
    AMBIGUOUS = auto()
    """Stored, but reported as failed."""
    STALLED = auto()
    """The engine hangs before it writes, is replaced, and then wakes and tries."""
    LAST = auto()
    """Stored and acknowledged, and then the engine is killed."""


FATAL = (Fate.FAILED, Fate.AMBIGUOUS, Fate.STALLED, Fate.LAST)


class FaultyLog(Log):
    fate = Fate.SAVED

    def append(self, stored):
        if self.fate is not Fate.FAILED:
            super().append(stored)
        if self.fate is Fate.RETRIED:
            super().append(stored)
        if self.fate in (Fate.FAILED, Fate.AMBIGUOUS):
            raise LogUnavailableError("The simulated disk reports an error.")
