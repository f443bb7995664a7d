"""NATS messages as they are on the socket: a line with the subject and sizes, then the bytes."""

from collections.abc import Callable

Receiver = Callable[[bytes, bytes, bytes, bytes], None]
"""Takes a message's subject, its reply subject, its block of headers and its body."""

Message = tuple[int, bytes, bytes, bytes, bytes]
"""A subscription's id, the subject, the reply subject, the body and the block of headers."""


class Splitter:
    """Splits what the server sends, exactly as the server writes it.

    A reply subject and headers are a participant's to choose, so nothing here decodes them.
    """

    def __init__(self) -> None:
        self.receivers: dict[bytes, Receiver] = {}
        """By subscription id."""
        self._pieces: list[bytes] = []
        self._missing = 0

    def reset(self) -> None:
        self._pieces, self._missing = [], 0

    def split(self, data: bytes) -> list[Message | bytes]:
        """Gives each message to its receiver. Returns those with none, and all other lines."""
        others: list[Message | bytes] = []
        if self._pieces:
            # A large message comes in many reads, and is joined only once.
            self._pieces.append(data)
            self._missing -= len(data)
            if self._missing > 0:
                return others
            data = b"".join(self._pieces)
            self.reset()
        start, size = 0, len(data)
        while (line_end := data.find(b"\r\n", start)) >= 0:
            words = data[start:line_end].split(b" ")
            has_headers = words[0] == b"HMSG"
            if not has_headers and words[0] != b"MSG":
                others.append(data[start : line_end + 2])
                start = line_end + 2
                continue
            body_start = line_end + 2
            body_end = body_start + int(words.pop())
            if size < body_end + 2:
                self._missing = body_end + 2 - size
                break
            headers = b""
            if has_headers:
                body_start += int(words.pop())
                headers = data[line_end + 2 : body_start]
            reply, body = words[3] if len(words) > 3 else b"", data[body_start:body_end]
            start = body_end + 2
            receiver = self.receivers.get(words[2])
            if receiver is None:
                others.append((int(words[2]), words[1], reply, body, headers))
            else:
                receiver(words[1], reply, headers, body)
        if start < size:
            self._pieces.append(data[start:])
        return others


def header_block(headers: dict[str, str] | None) -> bytes:
    if not headers:
        return b""
    lines = "".join(f"{name}: {value}\r\n" for name, value in headers.items())
    return f"NATS/1.0\r\n{lines}\r\n".encode()


def headers_in(block: bytes) -> dict[str, str]:
    """A line that is no header is passed over."""
    lines = (line.decode(errors="replace").partition(":") for line in block.split(b"\r\n")[1:])
    return {name.strip(): value.strip() for name, colon, value in lines if colon}


def frame(subject: bytes, body: bytes, headers: bytes) -> bytes:
    """What publishes a message. The subject must have no white space."""
    if headers:
        sizes = (len(headers), len(headers) + len(body))
        return b"HPUB %b %d %d\r\n%b%b\r\n" % (subject, *sizes, headers, body)
    return b"PUB %b %d\r\n%b\r\n" % (subject, len(body), body)
