"""Sending commands that must be taken all together or not at all."""

from collections.abc import Mapping
from uuid import uuid4

from msgspec import Raw

from gatebook.adapters.client.client import Client, in_messages
from gatebook.adapters.commands import to_wire
from gatebook.adapters.encodings import JSON
from gatebook.adapters.protocol import GroupPart, GroupReply
from gatebook.domain.messages import Command


async def send_together(client: Client, commands: Mapping[str, Command]) -> GroupReply:
    """Takes one or more commands by id. Each reply names the part that the venue needs next."""
    encoded = (JSON.encode_wire(to_wire(each, name)) for name, each in commands.items())
    group, parts, number = uuid4().hex, list(in_messages(encoded)), 0
    while True:
        part = GroupPart(group, Raw(parts[number]), number, last=number == len(parts) - 1)
        reply = JSON.decode(await client.call("together", JSON.encode_wire(part), JSON), GroupReply)
        if reply.parts == len(parts):
            return reply
        number = reply.parts
