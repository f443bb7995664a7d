"""How far into which history the tables have come, and in what layout."""

from functools import cache
from hashlib import sha256

from sqlalchemy import (
    BigInteger,
    Column,
    Connection,
    Dialect,
    MetaData,
    Table,
    Text,
    inspect,
    make_url,
    select,
)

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
def _definitions(database: str, for_queries: bool = True) -> list[str]:
    dialect = _dialect(database)
    tables = [each for history in HISTORIES for each in history.definition(dialect, for_queries)]
    views = (f"CREATE VIEW {name} AS {rows}" for name, rows in sql_views(database).items())
    return [*tables, *views]


@cache
def sql_views(database: str) -> dict[str, str]:
    """The query for each. A later one may read an earlier."""
    decoded = {each.name: each.decoded() for each in HISTORIES if each.dictionaries}
    return {
        name: str(rows.compile(dialect=_dialect(database), compile_kwargs={"literal_binds": True}))
        for name, rows in (decoded | EXTRACTS).items()
    }


def _dialect(database: str) -> Dialect:
    return make_url(f"{database}://").get_dialect()()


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


def start_afresh(
    connection: Connection, *, for_queries: bool = True, trusting: bool = True
) -> Head:
    """Replaces the tables, whichever version made them, with empty ones. It drops no others.

    Tables that are not `for_queries` have only the indexes that handlers need. The checkpoint
    lists what to drop, and without `trusting` it, this version's names are dropped too.
    """
    CHECKPOINT.create(connection, checkfirst=True)
    # SQL views come first, as PostgreSQL drops nothing on which another depends.
    own = [*reversed(sql_views(connection.dialect.name))]
    own += [table.name for history in HISTORIES for table in history.tables]
    listed = (connection.scalar(select(CHECKPOINT.c.tables)) or "").split()
    names = dict.fromkeys(listed if trusting else listed + own)
    views, words = inspect(connection).get_view_names(), connection.dialect.identifier_preparer
    for name in sorted(names, key=lambda name: name not in views):
        what = "VIEW" if name in views else "TABLE IF EXISTS"
        connection.exec_driver_sql(f"DROP {what} {words.quote(name)}")
    for statement in _definitions(connection.dialect.name, for_queries):
        connection.exec_driver_sql(statement)
    head = Head()
    connection.execute(CHECKPOINT.delete())
    connection.execute(CHECKPOINT.insert().values((0, head.hash.hex(), layout(), " ".join(own))))
    return head
