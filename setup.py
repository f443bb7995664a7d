"""Builds the compiled core: each `.pyx`, and each `.py` that has a `.pxd` beside it.

It is all or nothing, as the modules share C types. Where no C compiler works, the install goes on
without them. Either way a stamp is left for `domain/compiled.py`, which chooses what runs.
"""

import os
import re
import sys
from importlib.machinery import EXTENSION_SUFFIXES
from itertools import count
from pathlib import Path
from zlib import crc32

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext
from setuptools.errors import CCompilerError, ExecError, PlatformError

LAYERS = ("domain", "engine", "projections", "replay", "adapters")
STAGE = Path("build", "cython")
"""Cython finds a `.pxd` by its module's name, so the sources are copied under `gatebook/`."""

DIRECTIVES = {
    "language_level": 3,
    # The annotations are for mypy, and the C types are in the `.pxd`.
    "annotation_typing": False,
    "overflowcheck": True,
    # Python would raise an error for an attribute of None, and C would read stray memory.
    "nonecheck": True,
    "auto_pickle": False,
}
C_OPTIONS = ["-O2", "-g0", "-Wno-array-bounds", "-Wno-unused-function"]
WANTED = os.environ.get("GATEBOOK_CORE", "")


def found(pattern: str) -> list[Path]:
    return sorted(path for layer in LAYERS for path in Path(layer).rglob(pattern))


def module_name(source: Path) -> str:
    return ".".join(("gatebook", *source.with_suffix("").parts))


DECLARATIONS = found("*.pxd") + found("*.pxi") + found("*.h")
MODULES = found("*.pyx") + [
    source
    for each in found("*.pxd")
    if (source := each.with_suffix(".py")).exists() and not each.with_suffix(".pyx").exists()
]
READ_OF_AN_ATTRIBUTE = re.compile(
    r"= __Pyx_PyObject_GetAttrStr\((\w+|\(\(PyObject \*\)\w+\)|\w+->\w+), (\w+->__pyx_n_\w+)\);"
)


def staged(source: Path) -> Path:
    return STAGE / "gatebook" / source


def stage() -> str:
    """Copies what has changed, and returns the stamp: a line with each source's checksum."""
    sources = {source: source.read_bytes() for source in MODULES + DECLARATIONS}
    wanted = {staged(source) for source in sources}
    for copy in STAGE.rglob("*.p[xy]*"):
        if copy not in wanted and copy.name != "__init__.py":
            copy.unlink()
    for source, text in sources.items():
        copy = staged(source)
        copy.parent.mkdir(parents=True, exist_ok=True)
        for package in source.parents:
            staged(package / "__init__.py").touch()
        if not copy.exists() or copy.read_bytes() != text:
            copy.write_bytes(text)
    return "".join(f"{source.as_posix()} {crc32(text)}\n" for source, text in sources.items())


def with_quick_slots(c_file: Path) -> Path:
    """A copy in which each read of an attribute goes through `domain/slots.h`."""
    copy, header = c_file.with_suffix(".quick.c"), staged(Path("domain", "slots.h"))
    sites = count()
    text = READ_OF_AN_ATTRIBUTE.sub(
        lambda read: f"= read_attribute({read[1]}, {read[2]}, &sites[{next(sites)}]);",
        c_file.read_text(encoding="utf-8"),
    )
    include = '#include "Python.h"\n'
    added = f"{header.read_text()}static Site sites[{next(sites) + 1}];\n"
    text = text.replace(include, include + added, 1)
    if not copy.exists() or copy.read_text(encoding="utf-8") != text:
        copy.write_text(text, encoding="utf-8")
    return copy


class BuildCore(build_ext):
    def run(self) -> None:
        root = Path() if self.inplace else Path(self.build_lib, "gatebook")
        stamp = root / "domain" / f"compiled{EXTENSION_SUFFIXES[0]}.stamp"
        stamp.parent.mkdir(parents=True, exist_ok=True)
        stamp.unlink(missing_ok=True)
        if WANTED == "interpreted":
            self.extensions = []
            return
        checksums = stage()
        try:
            super().run()
        except (CCompilerError, ExecError, PlatformError) as error:
            if WANTED == "compiled":
                raise
            self.extensions = []
            reason = "the C compiler was missing or failed when Gatebook was installed"
            print(f"WARNING: The core will run interpreted. {error}", file=sys.stderr)
            stamp.write_text(f"! {reason}\n", encoding="utf-8")
        else:
            stamp.write_text(checksums, encoding="utf-8")

    def build_extensions(self) -> None:
        from Cython.Build import cythonize

        self._try_compiler()
        self.parallel = min(os.cpu_count() or 1, 8)
        sources = [Extension(module_name(each), [str(staged(each))]) for each in MODULES]
        translated = cythonize(
            sources,
            include_path=[str(STAGE)],
            compiler_directives=DIRECTIVES,
            nthreads=self.parallel,
            quiet=True,
        )
        c_files = {each.name: Path(each.sources[0]) for each in translated}
        for extension in self.extensions:
            extension.sources = [str(with_quick_slots(c_files[extension.name]))]
            if self.compiler.compiler_type == "unix":
                extension.extra_compile_args = C_OPTIONS + ["-fno-plt"] * (sys.platform == "linux")
        super().build_extensions()

    def _try_compiler(self) -> None:
        """Fails at once if there is no compiler, or if Python's headers are missing."""
        probe = STAGE / "probe.c"
        probe.parent.mkdir(parents=True, exist_ok=True)
        probe.write_text("#include <Python.h>\n")
        self.compiler.compile([str(probe)], output_dir=self.build_temp)


if __name__ == "__main__":
    setup(
        ext_modules=[Extension(module_name(each), [each.as_posix()]) for each in MODULES],
        cmdclass={"build_ext": BuildCore},
    )
