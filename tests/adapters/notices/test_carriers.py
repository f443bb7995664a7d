import hmac
import json
import re
from contextlib import contextmanager
from pathlib import Path

import aiosmtplib
import msgspec
import pytest
from msgspec.structs import replace

from gatebook.adapters.notices.carriers import NotSentError
from gatebook.adapters.notices.mail import Mail
from gatebook.adapters.notices.settings import MailSettings, Secret, WebhookSettings
from gatebook.adapters.notices.webhook import Webhook
from gatebook.adapters.settings import Settings
from gatebook.adapters.vault.outbox import Channel, Letter
from tests.adapters.notices.receivers import PASSWORD, Gateway, MailServer
from tests.served import wait_until

LETTER = Letter("N7.1", "ada", Channel.MAIL, 7, "2027-01-11T09:00:00Z", "Hello", "Text", "/trade")
SECRET = Secret(variable="SECRET_UNDER_TEST")


@pytest.fixture(autouse=True)
def secret(monkeypatch):
    monkeypatch.setenv(SECRET.variable, PASSWORD)


@contextmanager
def mail_to(folder, serves="starttls", **changes):
    server = MailServer(folder, serves).start()
    settings = MailSettings(
        "127.0.0.1", "market@example.com", server.port, user="m", password=SECRET
    )
    settings = replace(settings, **{"ca_file": str(server.ca_file)} | changes)
    try:
        yield Mail(settings, "test", "https://venue.example.com"), server
    finally:
        server.stop()


@pytest.mark.parametrize(
    "text",
    ["<script>alert(1)</script> =1+1 é€", "=?utf-8?q?a=0D=0ABcc:_b@example.com?=", "a\u2028Bcc: b"],
)
async def test_a_users_text_stays_text_in_mail(tmp_path, text):
    body = f"{text}\n.\nRCPT TO:<b@example.com>"
    with mail_to(tmp_path) as (mail, server):
        await mail.send(LETTER._replace(subject=text, body=body), "ada@example.com")
    ((recipients, message),) = server.messages

    assert (recipients, message["Bcc"]) == (["ada@example.com"], None)
    assert message["Subject"] == f"[test] {text}".replace("\u2028", " ")
    assert message.get_content_type() == "text/plain"
    assert message.get_content() == f"{body}\n\nhttps://venue.example.com/trade\n"


async def test_mail_can_go_over_tls_from_the_first_byte(tmp_path):
    with mail_to(tmp_path, "tls", security="tls") as (mail, server):
        await mail.send(LETTER, "ada@example.com")

    assert server.recipients_of("Hello") == ["ada@example.com"]


@pytest.mark.parametrize(("serves", "changes"), [("none", {}), ("starttls", {"ca_file": ""})])
async def test_nothing_goes_to_a_server_without_tls_that_is_trusted(tmp_path, serves, changes):
    with (
        mail_to(tmp_path, serves, **changes) as (mail, server),
        pytest.raises((aiosmtplib.SMTPException, OSError), match=r"STARTTLS|CERTIFICATE"),
    ):
        await mail.send(LETTER, "ada@example.com")

    assert server.messages == []


async def test_the_webhook_is_signed_over_its_time_and_body():
    with Gateway() as gateway:
        await Webhook(WebhookSettings(gateway.url, SECRET), "test", "").send(
            LETTER, "+447700900123"
        )
        ((_, _, headers, body),) = wait_until(lambda: gateway.requests)
    signed = headers["Gatebook-Timestamp"].encode() + b"." + body
    signature = hmac.new(PASSWORD.encode(), signed, "sha256").hexdigest()

    assert headers["Gatebook-Signature"] == f"sha256={signature}"
    assert (json.loads(body)["to"], json.loads(body)["text"]) == (
        "+447700900123",
        "test: Hello. Text",
    )


@pytest.mark.parametrize(("status", "for_good"), [(307, False), (401, False), (422, True)])
async def test_a_redirect_is_not_followed_and_only_a_bad_message_is_given_up(status, for_good):
    with Gateway() as gateway:
        gateway.status = status
        with pytest.raises(NotSentError) as caught:
            await Webhook(WebhookSettings(gateway.url, SECRET), "test", "").send(LETTER, "+1234567")

        assert caught.value.for_good is for_good
        assert [path for _, path, _, _ in wait_until(lambda: gateway.requests)] == ["/sms"]


@pytest.mark.parametrize(
    ("part", "change", "cause"),
    [
        ("mail", {"security": "none"}, "only over TLS"),
        ("mail", {"password": "in the open"}, "Expected `object"),
        ("mail", {"sender": "a@example.com\nBcc: b"}, "one e-mail address"),
        ("sms_webhook", {"url": "http://sms.example.com"}, "must be https"),
        ("sms_webhook", {"secret": {}}, "either a `file`"),
    ],
)
def test_the_manuals_settings_load_and_unsafe_ones_do_not(part, change, cause):
    page = (Path(__file__).parents[3] / "docs" / "notices.md").read_text()
    settings = json.loads(re.search(r"```json\n(.*?)```", page, re.DOTALL)[1]) | {"nats_port": 1}
    assert msgspec.convert(settings, Settings).mail.port == 587

    settings[part] |= change
    with pytest.raises(msgspec.ValidationError, match=cause):
        msgspec.convert(settings, Settings)
