"""The settings for mail and SMS. They name where each secret is, and never hold one."""

import os
import re
import ssl
from pathlib import Path
from typing import Annotated, Literal
from urllib.parse import urlsplit

from msgspec import Meta, Struct

from gatebook.adapters.problems import UnusableError

_LOOPBACK = ("127.0.0.1", "::1", "localhost")


class Secret(Struct, forbid_unknown_fields=True, omit_defaults=True):
    file: str = ""
    variable: str = ""

    def __post_init__(self) -> None:
        if bool(self.file) == bool(self.variable):
            raise ValueError("Name either a `file` or an environment `variable`")

    def read(self) -> str:
        """It is read for each use, so that it can be changed with no restart."""
        text = Path(self.file).read_text("utf-8") if self.file else os.environ.get(self.variable)
        if not (secret := (text or "").rstrip("\r\n")):
            raise UnusableError(f"There is no secret in {self.file or self.variable}.")
        return secret


class MailSettings(Struct, forbid_unknown_fields=True):
    host: Annotated[str, Meta(min_length=1)]
    sender: str
    port: Annotated[int, Meta(ge=1, le=65535)] = 587
    security: Literal["starttls", "tls", "none"] = "starttls"
    user: str = ""
    password: Secret | None = None
    ca_file: str = ""

    def __post_init__(self) -> None:
        if not re.fullmatch(r"[\w.+'-]+@[\w.-]+", self.sender, re.ASCII):
            raise ValueError("The `sender` must be one e-mail address")
        if bool(self.user) != bool(self.password):
            raise ValueError("A `user` and a `password` go together")
        if self.password and self.security == "none":
            raise ValueError("A password is sent only over TLS")


class WebhookSettings(Struct, forbid_unknown_fields=True):
    url: str
    secret: Secret
    ca_file: str = ""

    def __post_init__(self) -> None:
        parts = urlsplit(self.url)
        is_local = parts.scheme == "http" and parts.hostname in _LOOPBACK
        if not (is_local or (parts.scheme == "https" and parts.hostname)):
            raise ValueError("The `url` must be https, or http on this machine")


def trusting(ca_file: str) -> ssl.SSLContext:
    """With no file, it trusts what the system does."""
    return ssl.create_default_context(cafile=ca_file or None)
