"""Reading replies. A newer venue may send types of event that this client lacks: it skips them."""

from typing import Any

from msgspec import convert

from gatebook.adapters.encodings import JSON, Encoding
from gatebook.adapters.protocol import SHOWN_EVENTS, Answer, FeedPage
from gatebook.adapters.wire import form_of
from gatebook.domain.refusals import RefusedError

_ANSWERS = form_of(list[Answer])
_PAGE = form_of(FeedPage)


def read_answers(body: bytes, encoding: Encoding) -> list[Answer]:
    try:
        sent = encoding.decode_wire(body, _ANSWERS.type)
    except RefusedError:
        answers = encoding.decode_wire(body, Any)
        for answer in answers:
            answer["events"] = [each for each in answer["events"] if each["type"] in SHOWN_EVENTS]
        sent = convert(answers, _ANSWERS.type)
    return list(_ANSWERS.to_domain(sent))


def read_page(body: bytes) -> FeedPage:
    try:
        return JSON.decode(body, FeedPage)
    except RefusedError:
        fields = JSON.decode_wire(body, Any)
        fields["items"] = [
            each for each in fields["items"] if each["event"]["type"] in SHOWN_EVENTS
        ]
        page: FeedPage = _PAGE.to_domain(convert(fields, _PAGE.type))
        return page
