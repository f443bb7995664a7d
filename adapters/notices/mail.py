"""A notice as plain-text mail, with any document that it links to."""

import asyncio
from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime
from email.header import Header
from email.message import Message
from email.mime.application import MIMEApplication
from email.mime.multipart import MIMEMultipart
from email.mime.text import MIMEText
from email.utils import format_datetime
from functools import cached_property
from ssl import SSLContext

import aiosmtplib

from gatebook.adapters.notices.attachments import Attachment
from gatebook.adapters.notices.carriers import TIMEOUT_SECONDS, NotSentError
from gatebook.adapters.notices.settings import MailSettings, trusting
from gatebook.adapters.vault.outbox import Letter

_REFUSED_FOR_GOOD = range(550, 555)
"""Of a recipient or a message. Any other reply may be the fault of the server or its settings."""


@dataclass
class Mail:
    settings: MailSettings
    venue: str
    console_url: str
    attachment_for: Callable[[Letter], Attachment | None] = lambda _: None

    async def send(self, letter: Letter, address: str) -> None:
        settings, attachment = self.settings, await asyncio.to_thread(self.attachment_for, letter)
        try:
            await aiosmtplib.send(
                self._message(letter, address, attachment).as_bytes(),
                sender=settings.sender,
                recipients=[address],
                hostname=settings.host,
                port=settings.port,
                local_hostname=self._domain,
                username=settings.user or None,
                password=settings.password.read() if settings.password else None,
                use_tls=settings.security == "tls",
                start_tls=settings.security == "starttls",
                tls_context=None if settings.security == "none" else self._tls,
                timeout=TIMEOUT_SECONDS,
            )
        except aiosmtplib.SMTPRecipientsRefused as error:
            raise _refused("recipient", error.recipients[0].code) from None
        except aiosmtplib.SMTPDataError as error:
            raise _refused("message", error.code) from None

    def _message(self, letter: Letter, address: str, attachment: Attachment | None) -> Message:
        text = f"{letter.body}\n\n{self.console_url}{letter.link}\n"
        message: Message = MIMEText(text, "plain", "utf-8")
        if attachment:
            document = MIMEApplication(attachment.pdf, "pdf")
            document.add_header("Content-Disposition", "attachment", filename=attachment.name)
            message = MIMEMultipart(_subparts=[message, document])
        # It is always encoded, so nothing in it can be read as a header or as an encoded word.
        subject = " ".join(f"[{self.venue}] {letter.subject}".split())
        message["Subject"] = Header(subject, "utf-8", header_name="Subject").encode()
        message["From"], message["To"] = self.settings.sender, address
        message["Date"] = format_datetime(datetime.fromisoformat(letter.at))
        # It is the same for each attempt, so that a mailbox can drop a repeat.
        message["Message-ID"] = f"<{letter.notice}.{letter.user_id}.{self.venue}@{self._domain}>"
        message["Auto-Submitted"] = "auto-generated"
        return message

    @property
    def _domain(self) -> str:
        return self.settings.sender.partition("@")[2]

    @cached_property
    def _tls(self) -> SSLContext:
        return trusting(self.settings.ca_file)


def _refused(what: str, code: int) -> NotSentError:
    problem = f"The mail server refused the {what} with {code}."
    return NotSentError(problem, for_good=code in _REFUSED_FOR_GOOD)
