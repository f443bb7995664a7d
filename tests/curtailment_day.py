"""A curtailment market on a simulated clock, driven in the words of the rulebook."""

from gatebook.domain.curtailment.opening import AppointHost
from gatebook.domain.messages import Role
from tests.local_venue import LocalVenue

HOST = "dno"


class CurtailmentDay(LocalVenue):
    """A resource is named PLACE-KIND. The place is its organisation and user."""

    time_zone = "Europe/London"

    def __init__(self, path, starts="2027-01-11 09:00"):
        super().__init__(path, starts, ["curtailment"])
        self.send(AppointHost(self.party(HOST, Role.NETWORK)))

    @property
    def market(self):
        return self.state.curtailment
