"""Where throwaway venues go. No test cuts the power, so none gains from waiting for a disk."""

import os
import shutil
import tempfile

_MEMORY = "/dev/shm"
_ROOM_BYTES = 4 * 10**9


def keep_in_memory():
    """For this process and its children, if there is room and `TMPDIR` names no other place."""
    usable = "TMPDIR" not in os.environ and os.access(_MEMORY, os.W_OK)
    if usable and shutil.disk_usage(_MEMORY).free >= _ROOM_BYTES:
        os.environ["TMPDIR"] = tempfile.tempdir = _MEMORY
