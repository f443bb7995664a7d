"""Which core runs: the modules that `setup.py` compiled, or their sources.

Compiled modules share C types, so either all of them are used or none. They are passed over if a
source has changed since the build. Every layer imports this before any module of its own.
"""

import os
import sys
from collections.abc import Sequence
from importlib.machinery import EXTENSION_SUFFIXES, ModuleSpec
from importlib.util import spec_from_file_location
from pathlib import Path
from zlib import crc32

_ROOT = Path(__file__).parent.parent
_WANTED = os.environ.get("GATEBOOK_CORE", "")


def _why_interpreted() -> str:
    if _WANTED == "interpreted":
        return "GATEBOOK_CORE asks for it"
    try:
        stamp = (_ROOT / "domain" / f"compiled{EXTENSION_SUFFIXES[0]}.stamp").read_text("utf-8")
    except OSError:
        return "the core has not been compiled for this Python"
    if stamp.startswith("!"):
        return stamp[1:].strip()
    for source, checksum in map(str.split, stamp.splitlines()):
        path = _ROOT / source
        if not path.is_file() or crc32(path.read_bytes()) != int(checksum):
            return f"{source} has changed since the core was compiled"
    return ""


def _stop(problem: str) -> None:
    """This comes before the command line has loaded, so it ends as unusable input would there."""
    print(f"gatebook: {problem}", file=sys.stderr)
    sys.exit(2)


class _SourcesFirst:
    """Python would otherwise prefer a compiled module to the source beside it."""

    @staticmethod
    def find_spec(name: str, path: Sequence[str] | None, _: object = None, /) -> ModuleSpec | None:
        if path and name.startswith("gatebook."):
            source = Path(next(iter(path)), name.rpartition(".")[2] + ".py")
            if source.is_file():
                return spec_from_file_location(name, source)
        return None


WHY_INTERPRETED = _why_interpreted()
COMPILED = not WHY_INTERPRETED
CORE = "compiled" if COMPILED else "interpreted"

if _WANTED not in ("", "compiled", "interpreted"):
    _stop(f"GATEBOOK_CORE must be `compiled` or `interpreted`, not {_WANTED!r}.")
if _WANTED == "compiled" and not COMPILED:
    _stop(f"GATEBOOK_CORE asks for the compiled core, but {WHY_INTERPRETED}.")
if not COMPILED:
    sys.meta_path.insert(0, _SourcesFirst())
