"""The base of every error whose message says enough, so that nobody need see a traceback."""


class GatebookError(Exception):
    """Its text names the cause, in words for whoever runs the program."""
