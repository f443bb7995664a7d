"""The Python client. With its `messages`, this is the whole of Gatebook's public surface."""

from gatebook.adapters.client.client import Client
from gatebook.adapters.client.feeds import DepthFeed, EventFeed
from gatebook.adapters.client.line import NoAnswerError
from gatebook.adapters.client.units import cents, instant, kw, mw, price, time_of
from gatebook.adapters.credentials import Credentials
from gatebook.adapters.nats.connection import UnreachableError
from gatebook.adapters.protocol import Answer, Item, Place, Status, ViewPage
from gatebook.domain.refusals import Refusal, RefusedError
from gatebook.engine.checkpoints import Checkpoint

__all__ = [
    "Answer",
    "Checkpoint",
    "Client",
    "Credentials",
    "DepthFeed",
    "EventFeed",
    "Item",
    "NoAnswerError",
    "Place",
    "Refusal",
    "RefusedError",
    "Status",
    "UnreachableError",
    "ViewPage",
    "cents",
    "instant",
    "kw",
    "mw",
    "price",
    "time_of",
]
