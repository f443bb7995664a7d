"""The error that the command line reports in a sentence, with exit status 2."""


class UnusableError(Exception):
    """Input that cannot be used. The message names the place and the cause."""
