from gatebook.adapters.client import Place
from gatebook.adapters.client.messages import (
    EventOmitted,
    RuleChanges,
    Service,
    SetRules,
)
from gatebook.adapters.client.reading import read_page
from gatebook.adapters.nats.feeds import catch_up_page
from gatebook.domain.messages import PUBLIC


def test_an_event_too_large_for_any_message_is_replaced_and_the_feed_goes_on(day, monkeypatch):
    monkeypatch.setattr("gatebook.adapters.nats.feeds.ITEM_BYTES_A_PAGE", 3000)
    services = tuple(Service(f"S{number}") for number in range(50))
    entry = day.send(SetRules(RuleChanges(services=services)))
    day.save()

    page = read_page(catch_up_page(day.log, PUBLIC, Place(entry.seq)))

    assert page.items[0].event == EventOmitted("dassa.rules_set")
    assert (len(page.items), page.end) == (len(entry.events), Place(entry.seq + 1))
