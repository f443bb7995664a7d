"""How a module declares its pages and its actions, and who may use each."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from litestar import Response

from gatebook.domain.messages import PEOPLE, Role

if TYPE_CHECKING:
    from gatebook.adapters.console.visit import Visit

OPERATOR = (Role.OPERATOR,)


@dataclass(frozen=True)
class Done:
    """What an action has to say. It is shown once, on the page `to` or else where the form was."""

    message: str
    to: str | None = None
    secret: str = ""
    """A link or token to copy. It is shown in the reply itself, and is never stored."""


Show = Callable[["Visit"], Response[Any]]
Act = Callable[["Visit"], Done | Response[Any]]


@dataclass(frozen=True)
class Route:
    path: str
    roles: Sequence[Role]
    handler: Show | Act
    is_action: bool = False
    title: str = ""
    menu: str = ""
    upload: bool = False
    live: bool = False
    market: str = ""
    """The market that must be open for it, if any."""


class Pages:
    """Handlers run on threads. A part of a path, such as `{unit:str}`, is in `visit.path`."""

    def __init__(self, *parts: "Pages") -> None:
        self.routes: list[Route] = [route for part in parts for route in part.routes]

    def of(self, market: str) -> "Pages":
        """The same pages, but only where that market is open."""
        pages = Pages()
        pages.routes = [replace(route, market=market) for route in self.routes]
        return pages

    def page(
        self, path: str, title: str, roles: Sequence[Role] = PEOPLE, menu: str = ""
    ) -> Callable[[Show], Show]:
        """With `menu`, the page is listed under that heading for those who may open it."""
        return self._adding(lambda show: Route(path, roles, show, title=title, menu=menu))

    def live(self, path: str, roles: Sequence[Role] = PEOPLE) -> Callable[[Show], Show]:
        """A piece of a page that an element with `data-live="URL"` fetches again every second."""
        return self._adding(lambda show: Route(path, roles, show, live=True))

    def action(
        self, path: str, roles: Sequence[Role], upload: bool = False
    ) -> Callable[[Act], Act]:
        """A form's handler. If it raises a refusal, the form comes back as it was filled in."""
        return self._adding(lambda act: Route(path, roles, act, is_action=True, upload=upload))

    def _adding(self, route_for: Callable[[Any], Route]) -> Callable[[Any], Any]:
        def add(handler: Any) -> Any:
            self.routes.append(route_for(handler))
            return handler

        return add
