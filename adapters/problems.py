"""The error that the command line reports in a sentence, with exit status 2."""

from gatebook.domain.errors import GatebookError


class UnusableError(GatebookError):
    """Input that cannot be used. The message names the place and the cause."""
