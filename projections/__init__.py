"""SQL views of the log, and their queries."""

import gatebook.domain.compiled  # noqa: F401 - it chooses how the modules here are loaded.
