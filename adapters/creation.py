"""Creating a venue: its directory, its log and its first credentials."""

from collections.abc import Collection

from gatebook.adapters.credentials import Credentials, EngineKeys, new_seed
from gatebook.adapters.directory import VenueDirectory
from gatebook.adapters.ports import free_port
from gatebook.adapters.problems import UnusableError
from gatebook.adapters.settings import Settings
from gatebook.domain.names import SLUG
from gatebook.domain.shared.users import IssueCredential
from gatebook.engine.founding import OPERATOR, WEB, WORKER, found
from gatebook.engine.log import Log


def create_venue(
    directory: VenueDirectory,
    name: str,
    settings: Settings | None = None,
    simulated_from: int | None = None,
    markets: Collection[str] = ("dassa",),
) -> Settings:
    SLUG.parse(name)
    settings = settings or Settings(free_port(), free_port())
    ca = settings.nats_ca
    directory.path.mkdir(mode=0o700, parents=True, exist_ok=True)
    with directory.as_only_writer():
        if directory.has_log:
            with directory.open_log(writable=True) as log:
                _check_empty(log, directory.path)
        with Log(settings.database_url or directory.log, writable=True) as log:
            _check_empty(log, log.name)
            settings.save(directory)
            EngineKeys.kept_in(directory.engine_keys)
            engine = found(log, name, simulated_from, markets)
            for user in (OPERATOR, WORKER, WEB):
                credentials = Credentials(settings.nats_url, name, user, new_seed(), ca)
                engine.must(OPERATOR, IssueCredential(user, credentials.public_key))
                credentials.save(directory.credentials(user))
            # The one commit comes last, so a creation that is cut short leaves no venue behind.
            engine.sequencer.commit()
    return settings


def _check_empty(log: Log, place: object) -> None:
    if log.head().seq:
        raise UnusableError(f"{place} already holds a venue.")
