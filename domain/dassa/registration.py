"""What an application to the System Services Register says, and how far it has got."""

from enum import StrEnum, auto

from msgspec import structs

from gatebook.domain.messages import Value
from gatebook.domain.names import Label, OptionalLabel
from gatebook.domain.parties import Technology
from gatebook.domain.quantities import Kw


class Capability(Value, frozen=True):
    """The most that a unit can provide of a service, and its best quality."""

    service: Label
    volume_kw: Kw
    quality: OptionalLabel = ""


class Declarations(Value, frozen=True):
    """The matters in which the applicant declares that it is in good standing."""

    financial: bool = False
    health_and_safety: bool = False
    employment: bool = False
    environmental: bool = False

    def lacking(self) -> list[str]:
        return [name for name, made in structs.asdict(self).items() if not made]


class Particulars(Value, frozen=True):
    """The unit that an application is for, and what it asks to be qualified for."""

    unit: Label
    zone: Label
    technology: Technology
    capacity_kw: Kw
    capabilities: tuple[Capability, ...]
    declarations: Declarations = Declarations()
    priority_dispatch: bool = False
    distribution_connected: bool = False


class Progress(StrEnum):
    SUBMITTED = auto()
    INCOMPLETE = auto()
    COMPLETE = auto()


class Application(Value, frozen=True):
    id: str
    organisation: str
    stage: Progress
    due_at: int
    particulars: Particulars
    checking_time_left: int
    """While it is incomplete: what the operator had left of its time to check it."""
