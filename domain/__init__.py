"""The rules of the markets: no I/O, clock, randomness or solver."""

import gatebook.domain.compiled  # noqa: F401 - it chooses how the modules here are loaded.
