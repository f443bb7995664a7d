"""A venue's directory, and what each file in it is for."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from filelock import FileLock, Timeout
from msgspec import DecodeError, Struct, json

from gatebook.adapters.problems import UnusableError
from gatebook.engine.log import Log
from gatebook.engine.stores import readings_beside


class _Storage(Struct):
    database_url: str = ""


@dataclass(frozen=True)
class VenueDirectory:
    path: Path

    @classmethod
    def existing(cls, path: Path) -> "VenueDirectory":
        directory = cls(path)
        if not directory.has_log:
            raise directory._no_venue()
        return directory

    @property
    def has_log(self) -> bool:
        return bool(self.database_url) or self.log.is_file()

    @property
    def database_url(self) -> str:
        """The PostgreSQL database for the log, views and vault. If empty, they are files."""
        try:
            return json.decode(self.settings.read_bytes(), type=_Storage).database_url
        except FileNotFoundError:
            return ""
        except (OSError, DecodeError) as error:
            raise UnusableError(f"Cannot read {self.settings}: {error}") from None

    def open_log(self, *, writable: bool = False) -> Log:
        return Log(self.database_url or self.log, writable=writable)

    @property
    def views_url(self) -> str:
        return self._sqlalchemy_url(self.views)

    @property
    def vault_url(self) -> str:
        return self._sqlalchemy_url(self.vault)

    def _sqlalchemy_url(self, file: Path) -> str:
        if url := self.database_url:
            return "postgresql+psycopg://" + url.partition("://")[2]
        # Not every command needs SQLAlchemy, which takes a while to load.
        from gatebook.projections.database import sqlite_url

        return sqlite_url(file)

    @property
    def log(self) -> Path:
        """The record of the venue. It, the credentials, vault and readings cannot be remade."""
        return self.path / "log.sqlite"

    @property
    def snapshots(self) -> Path:
        return self.path / "snapshots.sqlite"

    @property
    def views(self) -> Path:
        return self.path / "views.sqlite"

    @property
    def vault(self) -> Path:
        """Passwords, sessions and personal data: what must stay out of the log."""
        return self.path / "vault.sqlite"

    @property
    def readings(self) -> Path | str:
        """Meter readings, of which the log holds only hashes."""
        return readings_beside(self.database_url or self.log)

    @property
    def settings(self) -> Path:
        return self.path / "settings.json"

    @property
    def nats_config(self) -> Path:
        return self.path / "nats.conf"

    @property
    def nats_pid(self) -> Path:
        return self.path / "nats.pid"

    @property
    def nats_log(self) -> Path:
        return self.path / "nats.log"

    @property
    def checkpoints(self) -> Path:
        return self.path / "checkpoints.jsonl"

    @property
    def engine_keys(self) -> Path:
        """No user's id starts with an underscore."""
        return self.credentials("_engine")

    def credentials(self, user: str) -> Path:
        return self.path / "credentials" / f"{user}.json"

    @contextmanager
    def log_to_continue(self) -> Iterator[Log]:
        """The log, for the one engine. It is empty if the venue's creation was cut short."""
        with self.as_only_writer(), self.open_log(writable=True) as log:
            if not log.head().seq:
                raise self._no_venue()
            yield log

    def _no_venue(self) -> UnusableError:
        return UnusableError(f"{self.path} holds no venue. Create one with `gatebook init`.")

    @contextmanager
    def as_only_writer(self) -> Iterator[None]:
        """The log would fence a second engine anyway, but only by stopping the first."""
        lock = FileLock(self.path / "engine.lock", timeout=2)
        try:
            lock.acquire()
        except Timeout:
            raise UnusableError(f"An engine is already running on {self.path}.") from None
        try:
            yield
        finally:
            lock.release()
