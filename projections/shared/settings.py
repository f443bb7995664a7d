"""A market's rules as named settings, so that a new setting needs no new column."""

from collections.abc import Iterator
from typing import get_args

from msgspec import Struct, structs

from gatebook.domain.quantities import Scale, shown_name


def settings(rules: Struct, prefix: str = "", skip: int = 0) -> Iterator[tuple[str, str]]:
    """A part, such as a service, is named by its first field: `services.POR.price_cap`."""
    for field in structs.fields(rules)[skip:]:
        name, value = prefix + shown_name(field.name), getattr(rules, field.name)
        scale = next((each for each in get_args(field.type) if isinstance(each, Scale)), None)
        if isinstance(value, tuple) and value and isinstance(value[0], Struct):
            for part in value:
                yield from settings(part, f"{name}.{structs.astuple(part)[0]}.", skip=1)
        elif isinstance(value, tuple):
            yield name, ", ".join(map(str, value))
        elif isinstance(value, Struct):
            yield from settings(value, f"{name}.")
        else:
            yield name, scale.text(value) if scale else str(value)
