"""DASSA, on files alone."""
