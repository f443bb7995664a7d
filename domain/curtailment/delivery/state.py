"""To be written."""

from msgspec import Struct


class Delivery(Struct):
    pass
