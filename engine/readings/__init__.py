"""Meter readings, which are kept outside the log. Only the processes that use them load this."""
