import json

from gatebook.adapters.nats import publisher
from tests.served import Book, Served, eventually, open_books


async def test_an_entry_with_many_events_is_answered_first_and_its_feed_keeps_its_order(
    day, monkeypatch
):
    monkeypatch.setattr(publisher, "MANY_EVENTS", 10)
    monkeypatch.setattr(publisher, "BYTES_A_ROUND", 1)
    venue, book, heard = Served.of(open_books(day)), Book(), []

    def seqs():
        return [item["seq"] for each in heard for item in each.get("items", ())]

    async with venue.in_this_process(), venue.bare("cork") as cork:
        placed = await cork.ask("commands", [book.sell_as_json() for _ in range(11)])
        # Callbacks would not show in which order the messages of two subscriptions came.
        for subject in ("test.private.cork", f"{cork.inbox}.x"):
            await cork.nats.subscribe(subject)
        process = cork.nats._process_msg

        async def note(sid, subject, reply, body, headers):
            heard.append(json.loads(body))
            await process(sid, subject, reply, body, headers)

        cork.nats._process_msg = note
        for command in ({"type": "dassa.cancel_all", "id": "all"}, book.sell_as_json()):
            await cork.nats.publish(cork.subject(), json.dumps(command).encode(), f"{cork.inbox}.x")
            await eventually(lambda sent=command: any(e.get("id") == sent["id"] for e in heard))
        cancelled = placed[-1]["seq"] + 1
        await eventually(lambda: cancelled + 1 in seqs())

    pages = [each for each in heard if "items" in each]
    assert next(each for each in heard if each.get("items") != [])["id"] == "all"
    assert seqs() == [*[cancelled] * 11, cancelled + 1]
    assert [page["start"] for page in pages[1:]] == [page["end"] for page in pages[:-1]]
