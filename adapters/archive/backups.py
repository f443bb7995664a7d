"""A backup is a venue's directory on SQLite, without its caches and with a list of its contents."""

from collections.abc import Callable
from hashlib import file_digest
from itertools import takewhile
from pathlib import Path
from typing import Self

from msgspec import DecodeError, Struct, json
from msgspec.structs import replace

from gatebook.adapters.archive.copying import copy_readings, copy_records, copy_vault
from gatebook.adapters.credentials import write_private
from gatebook.adapters.directory import VenueDirectory
from gatebook.adapters.problems import UnusableError
from gatebook.adapters.settings import Settings
from gatebook.engine.records import Head
from gatebook.replay.evidence import reading_log

MANIFEST = "backup.json"


class Manifest(Struct, frozen=True):
    """The log's head, and the SHA-256 of each other file."""

    entries: int
    head: str
    files: dict[str, str]

    @classmethod
    def of(cls, venue: VenueDirectory, head: Head) -> Self:
        files = [venue.settings, venue.vault, venue.checkpoints, *_credentials(venue)]
        files.append(Path(venue.readings))
        digests = {_name(venue, each): _digest(each) for each in files if each.exists()}
        return cls(head.seq, head.hash.hex(), digests)

    @classmethod
    def load(cls, backup: VenueDirectory) -> Self:
        path = backup.path / MANIFEST
        try:
            return json.decode(path.read_bytes(), type=cls)
        except FileNotFoundError:
            raise UnusableError(f"{backup.path} is not a backup: it has no {MANIFEST}.") from None
        except DecodeError as error:
            raise UnusableError(f"Cannot read {path}: {error}") from None

    def save(self, backup: VenueDirectory) -> None:
        write_private(backup.path / MANIFEST, json.format(json.encode(self)) + b"\n")

    def first_altered(self, backup: VenueDirectory) -> str | None:
        found = self.of(backup, Head()).files
        return next((n for n in self.files | found if found.get(n) != self.files.get(n)), None)


def copy_venue(
    source: VenueDirectory, target: VenueDirectory, progress: Callable[[int], None]
) -> Head:
    """Safe while the source trades. The copy ends with the last record at the time of the call.

    No checkpoint is ahead of the log, and nothing else is behind it.
    """
    if source.checkpoints.exists():
        whole_lines, end, _ = source.checkpoints.read_bytes().rpartition(b"\n")
        write_private(target.checkpoints, whole_lines + end)
    with reading_log(source.database_url or source.log) as log:
        head = log.head()
        records = takewhile(lambda stored: stored.first_seq <= head.seq, log.stored())
        copy_records(records, target.log, progress)
    if source.database_url or source.vault.exists():
        copy_vault(source.vault_url, target.vault_url)
    copy_readings(source.readings, target.readings)
    for path in _credentials(source):
        write_private(target.path / _name(source, path), path.read_bytes())
    if source.settings.exists():
        replace(Settings.load(source), database_url="").save(target)
    return head


def _credentials(venue: VenueDirectory) -> list[Path]:
    return sorted(venue.engine_keys.parent.glob("*.json"))


def _name(venue: VenueDirectory, path: Path) -> str:
    return path.relative_to(venue.path).as_posix()


def _digest(path: Path) -> str:
    with path.open("rb") as file:
        return file_digest(file, "sha256").hexdigest()
