"""The HTTP API: the engine's commands and the views, for programs that hold a bearer token."""
