"""Logs go to standard error: readable at a terminal, and as JSON Lines anywhere else."""

import logging
import os
import sys
from contextlib import suppress

import structlog


class _BestEffortLogger(structlog.PrintLogger):
    """A full disk must not keep the engine from doing what it is reporting."""

    def msg(self, message: str) -> None:
        with suppress(OSError):
            super().msg(message)

    debug = info = warning = error = critical = msg


def log_to_standard_error(default_level: str = "info") -> None:
    """`GATEBOOK_LOG_LEVEL` overrides the level, and passes it on to child processes."""
    name = os.environ.get("GATEBOOK_LOG_LEVEL", default_level).upper()
    level = logging.getLevelNamesMapping().get(name, logging.INFO)
    rendering: list[structlog.typing.Processor] = (
        [structlog.dev.ConsoleRenderer(exception_formatter=structlog.dev.plain_traceback)]
        if sys.stderr.isatty()
        else [structlog.processors.format_exc_info, structlog.processors.JSONRenderer()]
    )
    structlog.configure(
        processors=[
            structlog.processors.add_log_level,
            structlog.processors.TimeStamper(fmt="iso"),
            *rendering,
        ],
        wrapper_class=structlog.make_filtering_bound_logger(level),
        logger_factory=lambda *_: _BestEffortLogger(sys.stderr),
    )
