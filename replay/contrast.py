"""Where two values first differ, in words."""

from collections.abc import Iterator
from enum import Enum
from itertools import zip_longest

from msgspec import Struct

from gatebook.domain.messages import snake_case
from gatebook.domain.saving import Saveable


def contrast(path: str, found: object, expected: object) -> str:
    """Such as `events[2].price_cents is 700, and should be 500`."""
    for step, mine, theirs in _parts(found, expected):
        if mine != theirs:
            return contrast(path + step, mine, theirs)
    return f"{path} is {_brief(found)}, and should be {_brief(expected)}"


def _parts(found: object, expected: object) -> Iterator[tuple[str, object, object]]:
    if isinstance(found, Struct) and type(found) is type(expected):
        for name in found.__struct_fields__:
            yield f".{name}", getattr(found, name), getattr(expected, name)
    elif isinstance(found, Saveable) and type(found) is type(expected):
        for name in found.FIELDS:
            yield f".{name}", getattr(found, name), getattr(expected, name)
    elif isinstance(found, list | tuple) and isinstance(expected, list | tuple):
        for index, (mine, theirs) in enumerate(zip_longest(found, expected)):
            yield f"[{index}]", mine, theirs
    elif isinstance(found, dict) and isinstance(expected, dict):
        for key in found | expected:
            yield f"[{_brief(key)}]", found.get(key), expected.get(key)


def _brief(value: object) -> str:
    if isinstance(value, Struct | Saveable):
        return snake_case(type(value).__name__)
    if value is None:
        return "absent"
    return f"{value.value if isinstance(value, Enum) else value!r:.200}"
