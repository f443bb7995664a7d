import pytest

from gatebook.adapters.nats.framing import Splitter, frame, header_block, headers_in

HEADERS = b"NATS/1.0\r\nContent-Type: application/msgpack\r\n\r\n"
STREAM = b"".join(
    [
        b"MSG a.b 7 inbox.1 11\r\nMSG x 7 0\r\n\r\n",
        b"PING\r\n",
        b"MSG a.b 7 0\r\n\r\n",
        b"HMSG a.c 7 in\x0b\xffbox %d %d\r\n%b{}\r\n" % (len(HEADERS), len(HEADERS) + 2, HEADERS),
        b"HMSG other 8 %d %d\r\n%bx\r\n" % (len(HEADERS), len(HEADERS) + 1, HEADERS),
        b"-ERR 'Stale Connection'\r\n",
    ]
)


@pytest.mark.parametrize("size", [1, 2, 3, 5, 17, 64, len(STREAM)])
def test_messages_come_out_the_same_however_the_socket_cuts_them(size):
    splitter, received, others = Splitter(), [], []
    splitter.receivers[b"7"] = lambda *message: received.append(message)

    for start in range(0, len(STREAM), size):
        others += splitter.split(STREAM[start : start + size])

    assert received == [
        (b"a.b", b"inbox.1", b"", b"MSG x 7 0\r\n"),
        (b"a.b", b"", b"", b""),
        (b"a.c", b"in\x0b\xffbox", HEADERS, b"{}"),
    ]
    assert others == [
        b"PING\r\n",
        (8, b"other", b"", b"x", HEADERS),
        b"-ERR 'Stale Connection'\r\n",
    ]


def test_half_a_message_from_a_lost_connection_is_forgotten():
    splitter = Splitter()
    assert splitter.split(b"MSG a 1 100\r\nhalf") == []
    splitter.reset()
    assert splitter.split(b"PONG\r\n") == [b"PONG\r\n"]


def test_a_frame_gives_the_sizes_of_its_headers_and_of_the_whole():
    assert header_block({"Content-Type": "application/msgpack"}) == HEADERS
    assert frame(b"a", b"{}", header_block(None)) == b"PUB a 2\r\n{}\r\n"
    assert frame(b"a", b"{}", HEADERS) == b"HPUB a 47 49\r\n" + HEADERS + b"{}\r\n"


def test_lines_that_are_no_headers_are_passed_over():
    block = b"NATS/1.0 503 a: b\r\nno colon\r\ncontent-type :  x: y \r\n\r\n"
    assert headers_in(block) == {"content-type": "x: y"}
