"""A new directory that receives a log. It holds no venue until all of it is there."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from msgspec.structs import replace

from gatebook.adapters.archive.copying import (
    copy_readings,
    copy_records,
    copy_vault,
    holds_a_vault,
    holds_readings,
)
from gatebook.adapters.directory import VenueDirectory
from gatebook.adapters.ports import free_port
from gatebook.adapters.problems import UnusableError
from gatebook.adapters.settings import Settings
from gatebook.engine.log import Log


@contextmanager
def arriving(path: Path, database_url: str = "") -> Iterator[VenueDirectory]:
    """Gives a draft to fill, on SQLite. After an error, the directory is as it was."""
    if path.exists() and (not path.is_dir() or any(path.iterdir())):
        raise UnusableError(f"{path} is not empty, and nothing is ever overwritten.")
    if database_url:
        _check_database(database_url)
    is_new = not path.exists()
    path.mkdir(mode=0o700, parents=True, exist_ok=True)
    draft = VenueDirectory(path / ".incomplete")
    draft.path.mkdir(mode=0o700)
    try:
        draft.log.touch(0o600)
        Settings(free_port(), free_port()).save(draft)
        yield draft
        if database_url:
            _move_to_database(draft, database_url)
    except BaseException:
        shutil.rmtree(path if is_new else draft.path)
        raise
    # The file that makes a directory a venue comes last.
    last = draft.settings if database_url else draft.log
    for each in sorted(draft.path.iterdir(), key=lambda each: each == last):
        each.rename(path / each.name)
    draft.path.rmdir()
    _sync(path)


def _check_database(url: str) -> None:
    if not url.startswith(("postgresql://", "postgres://")):
        raise UnusableError("--database takes a URL that starts with postgresql://.")
    with Log(url, writable=True) as log:
        if next(log.stored(), None) or holds_a_vault(_for_sqlalchemy(url)) or holds_readings(url):
            raise UnusableError(f"{log.name} already holds a venue, or part of one.")


def _move_to_database(draft: VenueDirectory, url: str) -> None:
    if draft.vault.exists():
        copy_vault(draft.vault_url, _for_sqlalchemy(url))
    copy_readings(draft.readings, url)
    with draft.open_log() as log:
        copy_records(log.stored(), url)
        with Log(url) as copy:
            if copy.head() != log.head():
                raise UnusableError(f"Something else wrote to {copy.name} during the copy.")
    for file in draft.path.glob("*.sqlite*"):
        file.unlink()
    replace(Settings.load(draft), database_url=url).save(draft)


def _for_sqlalchemy(url: str) -> str:
    return "postgresql+psycopg://" + url.partition("://")[2]


def _sync(directory: Path) -> None:
    """Puts the new names on disk. Windows cannot open a directory, and has no need to."""
    if os.name == "posix":
        descriptor = os.open(directory, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
