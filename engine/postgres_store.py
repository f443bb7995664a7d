"""`eventsourcing`'s PostgreSQL recorder, reached by one URL. It needs the `postgres` extra."""

from collections.abc import Sequence
from typing import Any

from eventsourcing.persistence import InterfaceError, StoredEvent
from eventsourcing.postgres import PostgresAggregateRecorder, PostgresDatastore
from psycopg import Cursor, Error, connect
from psycopg.conninfo import conninfo_to_dict
from psycopg.rows import DictRow

# A server that is set to acknowledge commits before it syncs them must not do so for the log.
_SYNCED = "-c synchronous_commit=on"
# A server that vanishes without closing its connections is noticed within seconds.
_DEFAULTS = {"connect_timeout": 3, "tcp_user_timeout": 5000, "keepalives_idle": 5}


class _Recorder(PostgresAggregateRecorder):
    def _insert_stored_events(
        self, curs: Cursor[DictRow], stored_events: Sequence[StoredEvent], **_: Any
    ) -> None:
        """The library would send the record as escaped text, which is slow to write and to read.

        It is one statement that commits by itself, so a writer that is paused holds no lock.
        """
        if len(stored_events) > 1:
            super()._insert_stored_events(curs, stored_events)
            return
        (row,) = stored_events
        curs.execute(
            "INSERT INTO public.stored_events (originator_id, originator_version, topic, state) "
            "VALUES (%s, %s, %s, %b)",
            (row.originator_id, row.originator_version, row.topic, row.state),
        )


def postgres_recorder(url: str, *, writable: bool) -> PostgresAggregateRecorder:
    """The recorder without notification ids: the log has its own gapless numbers, and no lock."""
    try:
        settings: dict[str, Any] = _DEFAULTS | conninfo_to_dict(url)
    except Error:
        # The driver's own message would quote the password.
        raise InterfaceError("the URL is malformed, or has an unknown parameter") from None
    settings["options"] = f"{settings.get('options', '')} {_SYNCED}"
    try:
        # The pool would report a wrong password or address only as a timeout.
        connect(**settings).close()
    except Error as error:
        raise InterfaceError(str(error).strip()) from error
    datastore = PostgresDatastore(
        "", "", "", "", "", connect_timeout=0.5, max_overflow=4, originator_id_type="text"
    )
    assert isinstance(datastore.pool.kwargs, dict)
    datastore.pool.kwargs = {"row_factory": datastore.pool.kwargs["row_factory"], **settings}
    # Its pauses between attempts to reconnect double, until it gives up and starts afresh.
    datastore.pool.reconnect_timeout = 2
    recorder = _Recorder(datastore)
    if writable:
        recorder.create_table()
    return recorder
