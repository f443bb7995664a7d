"""Everything that touches the outside: NATS, the client, files and the command line."""

import gatebook.domain.compiled  # noqa: F401 - it chooses how the modules here are loaded.
