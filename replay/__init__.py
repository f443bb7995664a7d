"""Questions put to history: what stood when, and is it intact."""

import gatebook.domain.compiled  # noqa: F401 - it chooses how the modules here are loaded.
