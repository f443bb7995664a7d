"""Every subject of a venue. What varies is a slug, so it cannot add a token or a wildcard."""

from dataclasses import dataclass

from gatebook.domain.messages import PUBLIC


@dataclass(frozen=True)
class Subjects:
    venue: str

    def request(self, user: str, credential: str, call: str) -> str:
        """Only this credential may publish here, so the subject says who is speaking."""
        return f"{self.venue}.request.{user}.{credential}.{call}"

    @property
    def readings(self) -> str:
        """The one call that workers take, so that meter readings never reach the engine."""
        return self.request("*", "*", "readings")

    def inbox(self, user: str) -> str:
        return f"{self.venue}.inbox.{user}"

    def feed(self, feed: str) -> str:
        return f"{self.venue}.public.events" if feed == PUBLIC else f"{self.venue}.private.{feed}"

    def notices(self, feed: str) -> str:
        return f"{self.venue}.public.notices" if feed == PUBLIC else f"{self.venue}.notices.{feed}"

    @property
    def depth(self) -> str:
        return f"{self.venue}.public.depth"

    @property
    def checkpoints(self) -> str:
        return f"{self.venue}.public.checkpoints"

    @property
    def leader(self) -> str:
        """Where a standby asks whether the leader is there."""
        return f"{self.venue}.internal.leader"

    @property
    def engine_inbox(self) -> str:
        return f"{self.venue}.internal.inbox"

    @property
    def saved(self) -> str:
        """Wakes the processes that follow the log."""
        return f"{self.venue}.internal.saved"

    @property
    def work(self) -> str:
        """Wakes the workers."""
        return f"{self.venue}.internal.work"
