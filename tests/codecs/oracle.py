"""Runs the product's own readers and writers as the interpreted core does: on msgspec alone."""

from contextlib import ExitStack, contextmanager
from unittest.mock import patch

from gatebook.adapters import encodings
from gatebook.adapters.nats import batches, feeds
from gatebook.engine import records


@contextmanager
def on_msgspec():
    with ExitStack() as patches:
        for module in (batches, encodings, feeds, records):
            patches.enter_context(patch.object(module, "COMPILED", False))
        yield


def outcome(function, *arguments):
    """What it gives or raises. A repr tells an enum from its text, and a tuple from a list."""
    try:
        return repr(function(*arguments))
    except Exception as error:
        return f"{type(error).__name__}: {error}"


def both_outcomes(function, *arguments):
    compiled = outcome(function, *arguments)
    with on_msgspec():
        return compiled, outcome(function, *arguments)
