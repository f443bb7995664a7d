"""A resource that is qualified to trade."""

from enum import StrEnum, auto

from gatebook.domain.messages import Value
from gatebook.domain.names import Label, Slug
from gatebook.domain.quantities import Kw


class Relief(StrEnum):
    """What relieves a constraint. Net export falls by turning generation down or demand up."""

    LESS_EXPORT = auto()
    MORE_EXPORT = auto()


class Metering(StrEnum):
    MINUTE = "MIN"
    HALF_HOUR = "HH"


class Resource(Value, frozen=True):
    """Its id is the network operator's, as the merit order list has it."""

    id: Label
    organisation: Slug
    installed_kw: Kw
    less_export_kw: Kw
    more_export_kw: Kw
    metering: Metering
