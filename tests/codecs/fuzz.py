"""Fuzzes the compiled codecs under AddressSanitizer: `python -m tests.codecs.fuzz`.

They are built by `setup.py`, in a copy of the sources under `build/fuzz`. A stray read or write
ends the run, and so does any outcome that differs from msgspec's. It needs gcc.
"""

import argparse
import ctypes
import os
import shutil
import subprocess
import sys
from collections import Counter
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
COPY = ROOT / "build" / "fuzz" / "gatebook"
LAYERS = ("domain", "engine", "projections", "replay", "adapters")
SANITIZERS = "-fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer"
SAMPLES_A_SEED = 100


def build():
    """Only the codecs are compiled. The rest runs from its sources, which saves time."""

    def left_out(folder, names):
        built = (".so", ".stamp", "__pycache__")
        unwanted = built if Path(folder).name == "codecs" else (*built, ".pxd", ".pyx")
        return [name for name in names if name.endswith(unwanted)]

    shutil.rmtree(COPY, ignore_errors=True)
    for layer in LAYERS:
        shutil.copytree(ROOT / layer, COPY / layer, ignore=left_out)
    for name in ("setup.py", "pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, COPY)
    flags = {"CFLAGS": f"{SANITIZERS} -fwrapv", "LDFLAGS": SANITIZERS}
    subprocess.run(
        [sys.executable, "setup.py", "--quiet", "build_ext", "--inplace"],
        cwd=COPY,
        env=os.environ | flags | {"CC": "gcc", "GATEBOOK_CORE": "compiled"},
        check=True,
    )


def run_sanitized(arguments):
    library = subprocess.check_output(["gcc", "-print-file-name=libasan.so"], text=True).strip()
    settings = {
        "LD_PRELOAD": library,
        # Python's own allocator would hide the ends of small objects from the sanitizer.
        "PYTHONMALLOC": "malloc",
        # Python frees little as it exits. `test_spoilt_input.py` looks for leaks.
        "ASAN_OPTIONS": "detect_leaks=0:allocator_may_return_null=1:malloc_context_size=2",
        "PYTHONPATH": os.pathsep.join(map(str, (COPY.parent, ROOT))),
        "GATEBOOK_CORE": "compiled",
    }
    command = [sys.executable, "-m", "tests.codecs.fuzz", "--sanitized", *arguments]
    return subprocess.run(command, cwd=ROOT, env=os.environ | settings, check=False).returncode


def fuzz(seeds):
    from tests.codecs.trials import TRIALS, compare, inputs_for

    codecs = [module for name, module in sys.modules.items() if ".codecs." in name]
    compiled = [each.__file__ for each in codecs if each.__file__.endswith(".so")]
    assert compiled
    for path in compiled:
        assert Path(path).is_relative_to(COPY), path
        assert hasattr(ctypes.CDLL(path), "__asan_init"), path

    totals = {name: Counter() for name in TRIALS}
    for seed in seeds:
        print(f"Seed {seed}", end="\r", file=sys.stderr, flush=True)
        for name, total in totals.items():
            total += compare(name, inputs_for(name, seed, SAMPLES_A_SEED))
    for name, total in totals.items():
        print(f"{total.total():>11,} {name}, {total['taken']:,} of them by the compiled codec")
    print("No stray access, and every outcome was the same as msgspec's.")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0, help="the first seed")
    parser.add_argument("--seeds", type=int, default=10, help="how many seeds to run")
    parser.add_argument("--sanitized", action="store_true", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.sanitized:
        fuzz(range(options.seed, options.seed + options.seeds))
    else:
        build()
        sys.exit(run_sanitized(sys.argv[1:]))


if __name__ == "__main__":
    main()
