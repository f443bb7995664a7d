"""The sequencer, the log, snapshots and the solvers."""

import gatebook.domain.compiled  # noqa: F401 - it chooses how the modules here are loaded.
