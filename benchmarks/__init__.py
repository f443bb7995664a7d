"""Measurements of speed and size. docs/performance.md gives each one's method and figures."""
