"""SQL views of the log, and their queries."""
