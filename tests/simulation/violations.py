"""How a broken invariant is reported."""


class ViolationError(Exception):
    """`entry` is the one that broke the rule, where that is known."""

    entry = None


def require(holds, rule, *evidence):
    """Unlike `assert`, this is never switched off."""
    if not holds:
        raise ViolationError("\n  ".join([f"Broken: {rule}.", *(f"{x!r:.600}" for x in evidence)]))


def require_same(found, expected, rule):
    """Compares two mappings, and shows only the first key at which they differ."""
    if found != expected:
        key = next(k for k in (*expected, *found) if found.get(k) != expected.get(k))
        require(False, rule, key, {"found": found.get(key)}, {"expected": expected.get(key)})
