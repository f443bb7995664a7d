"""How far into which history the tables have come, and in what layout."""

from functools import cache
from hashlib import sha256

from sqlalchemy import (
    BigInteger,
    Column,
    Connection,
    MetaData,
    Table,
    Text,
    inspect,
    make_url,
    select,
)
from sqlalchemy.schema import DropTable

from gatebook.domain.messages import tag_of
from gatebook.engine.records import Head
from gatebook.engine.version import VERSION
from gatebook.projections.catalogue import EXTRACTS, HANDLERS, HISTORIES

# Every version must be able to read this table, so its columns never change.
CHECKPOINT = Table(
    "checkpoint",
    MetaData(),
    Column("seq", BigInteger, nullable=False),
    Column("hash", Text, nullable=False),
    Column("layout", Text, nullable=False),
    Column("tables", Text, nullable=False),
)
_READ = CHECKPOINT.select()


@cache
def layout() -> str:
    """Names this version, its tables and what fills them. Any other's tables are made anew."""
    handlers = (f"{tag_of(kind)} {len(handlers)}" for kind, handlers in HANDLERS.items())
    parts = sorted([*_definitions("sqlite"), *handlers])
    return f"{VERSION}+{sha256(repr(parts).encode()).hexdigest()[:16]}"


@cache
def _definitions(database: str) -> list[str]:
    dialect = make_url(f"{database}://").get_dialect()()
    statements = [each for history in HISTORIES for each in history.definition(dialect)]
    for name, extract in EXTRACTS.items():
        rows = extract.compile(dialect=dialect, compile_kwargs={"literal_binds": True})
        statements.append(f"CREATE VIEW {name} AS {rows}")
    return statements


def reached(connection: Connection) -> Head | None:
    """The last record in the tables, or None if there are none that this version can use."""
    # The table is never dropped, so a connection that has seen it need not look again.
    if not connection.info.get(CHECKPOINT.name):
        if not inspect(connection).has_table(CHECKPOINT.name):
            return None
        connection.info[CHECKPOINT.name] = True
    row = connection.execute(_READ).first()
    return Head(row.seq, bytes.fromhex(row.hash)) if row and row.layout == layout() else None


def advance(connection: Connection, head: Head) -> None:
    connection.execute(CHECKPOINT.update().values(seq=head.seq, hash=head.hash.hex()))


def start_afresh(connection: Connection) -> Head:
    """Replaces the tables, whichever version made them, with empty ones. It drops no others."""
    CHECKPOINT.create(connection, checkfirst=True)
    extracts, words = inspect(connection).get_view_names(), connection.dialect.identifier_preparer
    for name in (connection.scalar(select(CHECKPOINT.c.tables)) or "").split():
        if name in extracts:
            connection.exec_driver_sql(f"DROP VIEW {words.quote(name)}")
        else:
            connection.execute(DropTable(Table(name, MetaData()), if_exists=True))
    for statement in _definitions(connection.dialect.name):
        connection.exec_driver_sql(statement)
    # Extracts come first, as PostgreSQL drops no table on which one depends.
    names, head = " ".join([*EXTRACTS, *(history.table.name for history in HISTORIES)]), Head()
    connection.execute(CHECKPOINT.delete())
    connection.execute(CHECKPOINT.insert().values((head.seq, head.hash.hex(), layout(), names)))
    return head
