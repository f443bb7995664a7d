"""A table of ids, each with a number. It only grows, and is dropped whole.

The compiled core has `id_table.pyx` in its place, which holds the same in less room.
"""

from typing import Any, ClassVar

from gatebook.domain.saving import Saveable


class IdTable(Saveable):
    FIELDS: ClassVar[dict[str, Any]] = {"numbers": dict[str, int]}

    def __init__(self, numbers: dict[str, int] | None = None) -> None:
        self.numbers = dict(numbers or {})

    def get(self, name: str) -> int | None:
        return self.numbers.get(name)

    def put(self, name: str, number: int) -> None:
        self.numbers[name] = number
