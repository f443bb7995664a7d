"""The readings store. An upload is staged in parts, and then sealed as a batch for each provider.

A batch never changes, and counts only once the log holds its digest. That is the hash of its
series' salted hashes, so one site can be erased and the rest still checked.
"""

import zlib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from hashlib import sha256
from pathlib import Path
from secrets import token_bytes
from time import time
from typing import Any, NamedTuple

from msgspec import msgpack
from sqlalchemy import Connection, Insert, Table, inspect, select, tuple_
from sqlalchemy.dialects import postgresql, sqlite
from sqlalchemy.exc import DBAPIError
from sqlalchemy.schema import CreateIndex, CreateTable

from gatebook.domain.errors import GatebookError
from gatebook.engine.readings.series import Series
from gatebook.engine.readings.tables import BATCHES, SCHEMA, SCOPES, SERIES, UPLOADS, engine_for
from gatebook.engine.stores import name_of

ABANDONED_AFTER_SECONDS = 86_400
_ROWS_A_PAGE = 500


class ReadingsUnavailableError(GatebookError):
    """The readings store cannot be used, or lacks what the log says it has."""


class Batch(NamedTuple):
    provider: str
    digest: str
    first_slot: int
    end_slot: int
    sites: int
    readings: int


class ReadingStore:
    """It keeps no transaction open between calls, so that a long reading holds up no writer."""

    def __init__(self, where: Path | str, *, writable: bool = False) -> None:
        self.name = name_of(where)
        self._where = where
        self._engine = engine_for(where, writable=writable)
        if writable and not self.exists():
            with self._transaction() as connection:
                for table in (UPLOADS, BATCHES, SERIES, SCOPES):
                    connection.execute(CreateTable(table, if_not_exists=True))
                    for index in table.indexes:
                        connection.execute(CreateIndex(index, if_not_exists=True))

    def close(self) -> None:
        self._engine.dispose()

    def exists(self) -> bool:
        if isinstance(self._where, Path) and not self._where.exists():
            return False
        with self._transaction() as connection:
            return SCHEMA.tables.keys() <= set(inspect(connection).get_table_names())

    def stage(self, upload: str, series: Iterable[tuple[str, Series]]) -> None:
        """Takes each series with its provider. A part that is sent twice is kept once."""
        rows = [_row(upload, *each) for each in series]
        with self._transaction() as connection:
            started = {"upload": upload, "started_at": int(time()), "sealed": False}
            connection.execute(self._adding(UPLOADS), started)
            # This also locks the upload against being sealed meanwhile.
            is_open = UPLOADS.update().filter_by(upload=upload, sealed=False).values(sealed=False)
            if connection.execute(is_open).rowcount and rows:
                connection.execute(self._adding(SERIES), rows)

    def seal(self, upload: str) -> list[Batch]:
        with self._transaction() as connection:
            connection.execute(UPLOADS.update().filter_by(upload=upload).values(sealed=True))
        providers = self._rows(select(SERIES.c.provider).filter_by(upload=upload).distinct())
        batches = [self._batch(upload, provider) for (provider,) in sorted(providers)]
        with self._transaction() as connection:
            for each in batches:
                row = {"digest": each.digest, "upload": upload, "provider": each.provider}
                connection.execute(self._adding(BATCHES), row)
        return batches

    def discard(self, upload: str) -> None:
        """Drops an upload unless it is sealed, and any that was abandoned long ago."""
        old = UPLOADS.c.started_at < int(time()) - ABANDONED_AFTER_SECONDS
        dropping = UPLOADS.delete().where(~UPLOADS.c.sealed, old | (UPLOADS.c.upload == upload))
        with self._transaction() as connection:
            for name in connection.scalars(dropping.returning(UPLOADS.c.upload)).all():
                connection.execute(SERIES.delete().filter_by(upload=name))

    def erase(self, site: str) -> None:
        with self._transaction() as connection:
            connection.execute(SERIES.update().filter_by(site=site).values(salt=None, data=None))

    def erased_sites(self) -> set[str]:
        query = select(SERIES.c.site).where(SERIES.c.salt.is_(None)).distinct()
        return {site for (site,) in self._rows(query)}

    def places_of(self, digests: Sequence[str]) -> dict[tuple[str, str], int]:
        """Each batch's place in this order, by its upload and its provider."""
        known: dict[str, tuple[str, str]] = {}
        for start in range(0, len(digests), _ROWS_A_PAGE):
            wanted = BATCHES.c.digest.in_(digests[start : start + _ROWS_A_PAGE])
            known |= {row[0]: (row[1], row[2]) for row in self._rows(select(BATCHES).where(wanted))}
        if missing := [each for each in digests if each not in known]:
            raise ReadingsUnavailableError(f"{self.name} lacks the batch {missing[0]}.")
        return {known[digest]: place for place, digest in enumerate(digests)}

    def series(
        self,
        sites: Sequence[str],
        first_slot: int,
        end_slot: int,
        places: dict[tuple[str, str], int],
    ) -> list[Series]:
        """Those of some batches that touch these half hours, with corrections last."""
        c = SERIES.c
        query = select(c.upload, c.provider, c.site, c.first_slot, c.data).where(
            c.site.in_(sites), c.end_slot > first_slot, c.first_slot < end_slot, c.data.is_not(None)
        )
        found = [(places.get((row[0], row[1])), row) for row in self._rows(query)]
        counted = sorted((e for e in found if e[0] is not None), key=lambda each: each[0] or 0)
        return [Series(*row[2:]) for _, row in counted]

    def check(self, digest: str) -> tuple[Batch, set[str]]:
        """A batch as its stored readings now make it, and the sites that are erased from it."""
        ((upload, provider),) = self.places_of([digest])
        erased: set[str] = set()
        return self._batch(upload, provider, erased), erased

    def keep_inputs(self, activation: str, data_seq: int, inputs: bytes) -> None:
        """What an assessment was given, which the engine does not keep."""
        row = {"activation": activation, "data_seq": data_seq, "inputs": zlib.compress(inputs, 1)}
        with self._transaction() as connection:
            connection.execute(self._adding(SCOPES), row)

    def inputs(self, activation: str, data_seq: int) -> bytes:
        query = select(SCOPES.c.inputs).filter_by(activation=activation, data_seq=data_seq)
        for (inputs,) in self._rows(query):
            return zlib.decompress(inputs)
        raise ReadingsUnavailableError(f"{self.name} lacks the assessment of {activation}.")

    def copy_to(self, target: "ReadingStore") -> None:
        """It has every batch that was sealed before the call."""
        for table in (BATCHES, SCOPES, SERIES, UPLOADS):
            for rows in self._pages(select(table), list(table.primary_key)):
                with target._transaction() as connection:
                    connection.execute(table.insert(), [each._asdict() for each in rows])

    def is_empty(self) -> bool:
        return not self.exists() or not self._rows(select(UPLOADS).limit(1))

    def _batch(self, upload: str, provider: str, erased: set[str] | None = None) -> Batch:
        """With `erased` to fill, it hashes the readings again and does not trust stored hashes."""
        c = SERIES.c
        columns = [c.site, c.end_slot, c.first_slot, c.readings, c.hash]
        query = select(*columns, *([] if erased is None else [c.salt, c.data]))
        leaves, sites, slots, readings = [], set(), set(), 0
        for rows in self._pages(query.filter_by(upload=upload, provider=provider), columns[:2]):
            for site, end_slot, first_slot, count, hashed, *content in rows:
                if erased is not None and None in content:
                    erased.add(site)
                elif content:
                    hashed = sha256(msgpack.encode(content)).digest()
                leaves.append(sha256(msgpack.encode((site, first_slot, end_slot, hashed))).digest())
                sites.add(site)
                slots |= {first_slot, end_slot}
                readings += count
        digest = sha256(b"".join(sorted(leaves))).hexdigest()
        first, end = min(slots, default=0), max(slots, default=0)
        return Batch(provider, digest, first, end, len(sites), readings)

    def _pages(self, query: Any, key: Sequence[Any]) -> Iterator[Sequence[Any]]:
        query = page = query.order_by(*key).limit(_ROWS_A_PAGE)
        while rows := self._rows(page):
            yield rows
            page = query.where(tuple_(*key) > tuple(rows[-1]._mapping[each] for each in key))

    def _rows(self, query: Any) -> Sequence[Any]:
        with self._transaction() as connection:
            return connection.execute(query).all()

    def _adding(self, table: Table) -> Insert:
        if isinstance(self._where, Path):
            return sqlite.insert(table).on_conflict_do_nothing()
        return postgresql.insert(table).on_conflict_do_nothing()

    @contextmanager
    def _transaction(self) -> Iterator[Connection]:
        try:
            with self._engine.begin() as connection:
                yield connection
        except DBAPIError as error:
            raise ReadingsUnavailableError(f"Cannot use {self.name}: {error.orig}") from error


def _row(upload: str, provider: str, series: Series) -> dict[str, object]:
    salt = token_bytes(16)
    return {
        "site": series.site,
        "end_slot": series.end_slot,
        "upload": upload,
        "provider": provider,
        "first_slot": series.first_slot,
        "readings": series.readings,
        "hash": sha256(msgpack.encode((salt, series.data))).digest(),
        "salt": salt,
        "data": series.data,
    }
