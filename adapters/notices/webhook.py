"""An urgent notice as a signed request to the operator's SMS gateway."""

import hmac
from dataclasses import dataclass
from functools import cached_property
from ssl import SSLContext
from time import time

import httpx
from msgspec import json

from gatebook.adapters.notices.carriers import TIMEOUT_SECONDS, NotSentError
from gatebook.adapters.notices.settings import WebhookSettings, trusting
from gatebook.adapters.vault.outbox import Letter

LONGEST_TEXT = 300

_REFUSED_FOR_GOOD = (400, 410, 422)


@dataclass
class Webhook:
    settings: WebhookSettings
    venue: str
    console_url: str

    async def send(self, letter: Letter, address: str) -> None:
        text = " ".join(f"{self.venue}: {letter.subject}. {letter.body}".split())
        body = json.encode(
            {
                "id": f"{letter.notice}.{letter.user_id}.{self.venue}",
                "to": address,
                "text": text if len(text) <= LONGEST_TEXT else text[: LONGEST_TEXT - 3] + "...",
                "at": letter.at,
                "url": self.console_url + letter.link,
            }
        )
        now, key = str(int(time())), self.settings.secret.read().encode()
        signature = hmac.new(key, now.encode() + b"." + body, "sha256").hexdigest()
        headers = {
            "Content-Type": "application/json",
            "Gatebook-Timestamp": now,
            "Gatebook-Signature": f"sha256={signature}",
        }
        client = httpx.AsyncClient(
            verify=self._tls, timeout=TIMEOUT_SECONDS, follow_redirects=False, trust_env=False
        )
        # The reply's body is never read, so its size does not matter.
        request = client.stream("POST", self.settings.url, content=body, headers=headers)
        async with client, request as reply:
            status = reply.status_code
        if not 200 <= status < 300:
            problem = f"The SMS gateway answered {status}."
            raise NotSentError(problem, for_good=status in _REFUSED_FOR_GOOD)

    @cached_property
    def _tls(self) -> SSLContext:
        return trusting(self.settings.ca_file)
