"""To be written."""

from msgspec import Struct


class Trading(Struct):
    pass
