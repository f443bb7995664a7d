"""An explanation as a table."""

from urllib.parse import urlencode

from gatebook.adapters.tables import Table
from gatebook.replay.explain import Explanation, Step


def explanation_table(explanation: Explanation, name: str = "steps", *, links: bool) -> Table:
    """With `links`, each step also says which rows of which view it rests on."""
    if not links:
        return Table(name, ["seq", "at", "step", "text"], map(_told, explanation.steps))
    rows = [
        (
            *_told(step),
            step.subject,
            step.link.view,
            urlencode(step.link.filters),
            step.link.seq,
        )
        for step in explanation.steps
    ]
    return Table(name, ["seq", "at", "step", "text", "id", "view", "where", "view_seq"], rows)


def _told(step: Step) -> tuple[int | None, str | None, str, str]:
    return step.seq, step.at, step.kind.value, step.text
