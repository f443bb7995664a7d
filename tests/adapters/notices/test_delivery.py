import hmac
import json
from contextlib import ExitStack
from types import SimpleNamespace

import pytest
from msgspec.structs import replace

from gatebook.adapters.notices.settings import MailSettings, Secret, WebhookSettings
from gatebook.adapters.settings import Settings
from gatebook.adapters.vault.contacts import Contact, Contacts
from gatebook.adapters.vault.outbox import Outbox
from gatebook.domain.shared.notices import ContactDetailsSet
from tests.adapters.notices.receivers import PASSWORD, Gateway, MailServer
from tests.served import PATIENCE_SECONDS, Book, Served, open_books, wait_until
from tests.trading_day import TradingDay
from tests.web import Web, text_of

PHONE = "+447700900123"


@pytest.fixture(scope="module")
def post(tmp_path_factory):
    """A venue with a mail server and a gateway. Cork and Mayo have addresses, and Cork a phone."""
    folder = tmp_path_factory.mktemp("post")
    (folder / "secret").write_text(f"{PASSWORD}\n")
    secret = Secret(str(folder / "secret"))
    with ExitStack() as stack:
        mail, gateway = MailServer(folder).start(), stack.enter_context(Gateway())
        stack.callback(mail.stop)
        venue = Served.of(open_books(TradingDay(folder)), "--web", "--workers", "0")
        venue.with_own_children()
        smtp = ("127.0.0.1", "market@example.com", mail.port, "starttls", "market", secret)
        replace(
            Settings.load(venue.directory),
            mail=MailSettings(*smtp, str(mail.ca_file)),
            sms_webhook=WebhookSettings(gateway.url, secret),
        ).save(venue.directory)
        web = Web(stack.enter_context(venue))
        vault = stack.enter_context(web.vault())
        found = SimpleNamespace(web=web, mail=mail, gateway=gateway, vault=vault)
        set_details(found, "cork", email="cork@example.com", phone="+44 7700 900123")
        set_details(found, "mayo", email="mayo@example.com")
        yield found


def set_details(post, user, **details):
    with post.web.api(user) as client:
        client.put("/api/v1/contact-details", json=details).raise_for_status()


def send(post, kind, by="operator", **fields):
    with post.web.api(by) as client:
        return client.post(f"/api/v1/commands/{kind}", json=fields).raise_for_status().json()["seq"]


def announce(post, subject, **fields):
    return send(post, "post_notice", subject=subject, body="Read this.", **fields)


def wait_for_outbox(post, seq, user="cork", waiting=0, refused=0):
    outbox = Outbox(post.vault)
    wait_until(
        lambda: outbox.cursor("outbox") >= seq and outbox.backlog(user) == (waiting, refused)
    )


def test_the_log_has_the_salted_hash_of_contact_details_and_never_the_details(post):
    entries = post.web.venue.entries()
    events = [e for entry in entries for e in entry.events if isinstance(e, ContactDetailsSet)]
    salt = bytes.fromhex(Contacts(post.vault).of("cork").salt)

    assert (
        events[0].digest
        == hmac.new(salt, f"cork@example.com\n{PHONE}".encode(), "sha256").hexdigest()
    )
    assert "example.com" not in repr(entries)


def test_a_notice_goes_to_those_it_is_for_and_by_sms_only_if_urgent(post):
    announce(post, "For all")
    seq = announce(post, "For Cork", organisation="cork", urgent=True)
    for user in ("cork", "mayo"):
        wait_for_outbox(post, seq, user)

    assert post.mail.recipients_of("For all") == ["cork@example.com", "mayo@example.com"]
    assert post.mail.recipients_of("For Cork") == ["cork@example.com"]
    assert post.mail.recipients_of("Results") == post.gateway.bodies("For all") == []
    assert [json.loads(body)["to"] for body in post.gateway.bodies("For Cork")] == [PHONE]


async def test_a_trade_is_told_on_nats_to_its_own_side_and_is_not_mailed(post):
    book = Book()
    async with post.web.venue.bare("cork") as cork:
        own = await cork.nats.subscribe("test.notices.cork")
        public = await cork.nats.subscribe("test.public.notices")
        await cork.nats.subscribe("test.notices.mayo")
        assert "test.notices.mayo" in await cork.next_error()
        await cork.ask("commands", book.sell_as_json())
        send(post, "dassa.place_order", "mayo", **book.sell_as_json(unit="mayo-wind", side="buy"))
        seq = announce(post, "After the trade")

        for feed, subject in ((own, "You sold 1 MW of POR"), (public, "After the trade")):
            while json.loads((await feed.next_msg(PATIENCE_SECONDS)).data)["subject"] != subject:
                pass
    wait_for_outbox(post, seq)
    assert post.mail.recipients_of("You sold") == []


def test_a_refused_address_is_shown_to_its_user_and_a_corrected_one_gets_the_notice(post):
    with post.web.console("derry") as derry:
        derry.submit("/account/contact", email="nobody@example.com")
        seq = announce(post, "For Derry", organisation="derry")
        wait_for_outbox(post, seq, "derry", refused=1)
        assert "refused: 1" in text_of(derry.get("/account"))
        page = derry.submit("/account/contact", email="derry@example.com")

    assert 'value="derry@example.com"' in page.text
    assert wait_until(lambda: post.mail.recipients_of("For Derry")) == ["derry@example.com"]
    assert "nobody@" not in post.web.venue.errors


def test_the_operator_posts_from_the_console_and_only_the_addressee_reads_it(post):
    text, web = "<script>alert(1)</script>", post.web
    with web.console("operator") as operator, web.console("mayo") as mayo:
        form = {"subject": text, "body": "Your bid.\r\nCall us.", "organisation": "mayo"}
        assert "posted to mayo" in text_of(operator.submit("/notices/post", "/notices", **form))
        assert mayo.submit("/notices/post", "/notices", **form).status_code == 403
        wait_until(lambda: text in text_of(mayo.get("/notices?page=x")))
        for path in ("/", "/notices"):
            assert text in text_of(mayo.get(path))
            assert text not in mayo.get(path).text
        assert text not in text_of(mayo.get("/notices?seq=5"))
    for user, sees in (("cork", False), ("settlement", False), ("auditor", True)):
        with web.console(user) as browser:
            page = browser.get("/notices").raise_for_status()
            assert (text in text_of(page), "/notices/post" in page.text) == (sees, False)


def test_an_outage_and_a_restart_delay_a_notice_but_not_an_erasure(post):
    set_details(post, "derry", email="derry@example.com")
    post.mail.stop()
    post.gateway.status = 503
    seq = announce(post, "During the outage", urgent=True)
    wait_until(lambda: post.gateway.bodies("During the outage", 503))
    wait_for_outbox(post, seq, "derry", waiting=1)
    wait_for_outbox(post, send(post, "erase_personal_data", user="derry"), "derry")
    assert Contacts(post.vault).of("derry") == Contact()

    post.web.venue.stop()
    post.mail.start()
    post.gateway.status = 200
    post.web.venue.start()
    for user in ("cork", "mayo"):
        wait_for_outbox(post, seq, user)

    assert post.mail.recipients_of("During the outage") == ["cork@example.com", "mayo@example.com"]
    assert post.gateway.bodies("During the outage") == post.gateway.bodies("During the", 503)[:1]
