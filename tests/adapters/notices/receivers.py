"""A real SMTP server and a webhook's receiver, on loopback."""

import ssl
from email import message_from_bytes, policy
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from threading import Thread

import trustme
from aiosmtpd.controller import Controller
from aiosmtpd.smtp import AuthResult

from gatebook.adapters.ports import free_port

PASSWORD = "the mail password"


class MailServer:
    """It takes mail only over TLS, from a user, and has no mailbox called `nobody`."""

    def __init__(self, folder, security="starttls"):
        self.port, self.security, self.messages = free_port(), security, []
        self.ca_file, self._tls = folder / "ca.pem", ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        authority = trustme.CA()
        authority.issue_cert("127.0.0.1").configure_cert(self._tls)
        authority.cert_pem.write_to_path(self.ca_file)

    def start(self):
        options = {
            "starttls": {"tls_context": self._tls, "require_starttls": True, "auth_required": True},
            "tls": {"ssl_context": self._tls, "auth_require_tls": False},
            "none": {},
        }[self.security]
        self._controller = Controller(
            self,
            "127.0.0.1",
            self.port,
            authenticator=self._check,
            server_hostname="test",
            **options,
        )
        self._controller.start()
        return self

    def stop(self):
        self._controller.stop()

    def _check(self, server, session, envelope, mechanism, given):
        return AuthResult(success=given.password == PASSWORD.encode(), handled=False)

    async def handle_RCPT(self, server, session, envelope, address, options):  # noqa: N802
        if address.startswith("nobody@"):
            return f"550 There is no {address}"
        envelope.rcpt_tos.append(address)
        return "250 OK"

    async def handle_DATA(self, server, session, envelope):  # noqa: N802
        message = message_from_bytes(envelope.content, policy=policy.default)
        self.messages.append((envelope.rcpt_tos, message))
        return "250 OK"

    def recipients_of(self, subject):
        return sorted(to for tos, m in self.messages if subject in m["Subject"] for to in tos)


class Gateway(ThreadingHTTPServer):
    """It answers with `status`, and keeps each request as (status, path, headers, body)."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.status, self.requests = 200, []
        self.url = f"http://127.0.0.1:{self.server_port}/sms"
        Thread(target=self.serve_forever, args=[0.02], daemon=True).start()

    def __exit__(self, *details):
        self.shutdown()
        super().__exit__(*details)

    def bodies(self, text, status=200):
        return [
            body for its, _, _, body in self.requests if its == status and text.encode() in body
        ]


class _Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        status, body = self.server.status, self.rfile.read(int(self.headers["Content-Length"]))
        self.send_response(status)
        self.send_header("Location", "/elsewhere")
        self.end_headers()
        self.server.requests.append((status, self.path, self.headers, body))

    def log_message(self, *_):
        """The tests read `requests` instead."""
