"""Running a test on the interpreted core, where its code can be traced or have a bug planted."""

import os
import subprocess
import sys
from functools import wraps
from pathlib import Path

from gatebook.domain.compiled import COMPILED

ROOT = Path(__file__).parents[1]
INTERPRETED = os.environ | {"GATEBOOK_CORE": "interpreted"}


def interpreted(test):
    """On the compiled core, the test is run by a process of its own."""
    if not COMPILED:
        return test

    @wraps(test)
    def in_another_process(**_):
        name = os.environ["PYTEST_CURRENT_TEST"].rpartition(" ")[0]
        command = [sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider", name]
        ran = subprocess.run(command, cwd=ROOT, env=INTERPRETED, capture_output=True, text=True)
        assert ran.returncode == 0, ran.stdout
        assert "1 passed" in ran.stdout

    return in_another_process
