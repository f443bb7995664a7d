"""What the drivers of every market share: a venue on a simulated clock, with no server."""

from datetime import datetime
from zoneinfo import ZoneInfo

from gatebook.adapters.directory import VenueDirectory
from gatebook.domain.messages import Role
from gatebook.domain.parties import OrganisationKind
from gatebook.domain.quantities import TIME
from gatebook.domain.shared.organisations import RegisterOrganisation
from gatebook.domain.shared.users import AddUser
from gatebook.engine.founding import OPERATOR, found
from gatebook.engine.log import Log


class LocalVenue:
    """Times are local text, such as "2027-01-11 13:20". A refusal is raised."""

    time_zone = "Europe/Dublin"

    def __init__(self, path, starts, markets):
        self.directory = VenueDirectory(path)
        self.log = Log(self.directory.log, writable=True)
        self.engine = found(self.log, "test", self.local(starts), markets)

    @classmethod
    def local(cls, text):
        return TIME.parse(datetime.fromisoformat(text).replace(tzinfo=ZoneInfo(cls.time_zone)))

    @property
    def state(self):
        return self.engine.state

    def send(self, command, by=OPERATOR):
        return self.engine.must(by, command)

    def refusal(self, command, by=OPERATOR):
        return self.engine.send(by, command).refusal

    def save(self):
        self.engine.sequencer.commit()

    def at(self, text):
        self.engine.advance_to(self.local(text))

    def party(self, name, role=Role.PARTICIPANT):
        """An organisation with one user of the same name. It is registered when first used."""
        if name not in self.state.core.parties.organisations:
            trades = role is Role.PARTICIPANT
            kind = OrganisationKind.PARTICIPANT if trades else OrganisationKind.AUTHORITY
            self.send(RegisterOrganisation(name, name.title(), kind))
            self.send(AddUser(name, name, role))
        return name

    def entries(self, kind):
        """The entries in the log that hold an event of this kind."""
        self.save()
        return [e for e in self.log.entries() if any(isinstance(v, kind) for v in e.events)]

    def logged(self, kind):
        return [v for entry in self.entries(kind) for v in entry.events if isinstance(v, kind)]
