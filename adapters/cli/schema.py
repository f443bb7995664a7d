"""`schema`: the protocol's JSON Schemas."""

from gatebook.adapters.problems import UnusableError


def schema(name: str | None = None, /) -> None:
    """Print one of the protocol's JSON Schemas, or list them.

    Parameters
    ----------
    name
        Such as `command`, `answer` or `feed_page`.
    """
    from msgspec import json

    from gatebook.adapters.schemas import SCHEMA_NAMES, schema_of

    if name is None:
        print("\n".join(SCHEMA_NAMES))
    elif name in SCHEMA_NAMES:
        print(json.format(json.encode(schema_of(name)).decode()))
    else:
        raise UnusableError(f"There is no schema {name}. There are: {', '.join(SCHEMA_NAMES)}.")
