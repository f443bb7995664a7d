"""To be written."""

from msgspec import Struct


class Onboarding(Struct):
    pass
