"""The state that every market shares."""

from msgspec import Struct, field

from gatebook.domain.agenda import Agenda
from gatebook.domain.ledger import Ledger
from gatebook.domain.parties import Parties


class Core(Struct):
    name: str = ""
    simulated: bool = False
    seq: int = 0
    """The entry being decided or applied; between entries, the last one."""
    now: int = 0
    """The time of that entry."""
    parties: Parties = field(default_factory=Parties)
    agenda: Agenda = field(default_factory=Agenda)
    ledger: Ledger = field(default_factory=Ledger)
