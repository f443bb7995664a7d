"""Templates. Everything that they print is escaped."""

from pathlib import Path
from secrets import token_urlsafe
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from litestar import MediaType, Response

from gatebook.adapters.console import words
from gatebook.adapters.console.command_forms import CommandForm, may_send
from gatebook.adapters.http.protection import CHART_POLICY
from gatebook.engine.version import VERSION

TEMPLATES = Environment(
    loader=FileSystemLoader(Path(__file__).parent / "templates"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
    auto_reload=False,
)
TEMPLATES.filters |= {"plain": words.plain, "number": words.number, "day": words.day}
TEMPLATES.filters["option"] = lambda value: (value, words.plain(value))
TEMPLATES.globals |= {"version": VERSION, "new_id": lambda: token_urlsafe(12)}
TEMPLATES.globals |= {"CommandForm": CommandForm, "may_send": may_send}


def render(template: str, /, status: int = 200, **context: Any) -> Response[str]:
    """A page with `charts=True` loads Plotly."""
    context.setdefault("charts", False)
    headers = {"Content-Security-Policy": CHART_POLICY} if context["charts"] else {}
    html = TEMPLATES.get_template(template).render(context)
    return Response(html, media_type=MediaType.HTML, status_code=status, headers=headers)
