"""A served venue's web tier, as a signed-in user or a real browser reaches it."""

import re
import shutil
from contextlib import closing, contextmanager
from html import unescape

import httpx

from gatebook.adapters.settings import Settings
from gatebook.adapters.vault.database import Vault
from gatebook.adapters.vault.passes import Kind, Passes
from gatebook.projections.database import sqlite_url
from tests.served import PATIENCE_SECONDS

PASSWORD = "correct horse battery"


class Web:
    """Takes a `Served` venue that was started with `--web`."""

    def __init__(self, venue):
        self.venue = venue
        self.settings = Settings.load(venue.directory)
        self.url = self.settings.console_url
        self.cookie = f"gatebook_{self.settings.http_port}_session"

    @contextmanager
    def vault(self):
        with closing(Vault(sqlite_url(self.venue.directory.vault))) as vault:
            yield vault

    def secret(self, user, kind):
        with self.vault() as vault:
            return Passes(vault).issue(user, kind)

    def anonymous(self, **options):
        return Visitor(base_url=self.url, timeout=PATIENCE_SECONDS, trust_env=False, **options)

    def console(self, user):
        """Signed in, without the time that hashing a password takes."""
        return self.anonymous(cookies={self.cookie: self.secret(user, Kind.SESSION)})

    def api(self, user):
        return self.anonymous(headers={"Authorization": f"Bearer {self.secret(user, Kind.TOKEN)}"})

    def rows(self, user, name, **filters):
        with self.api(user) as client:
            return view(client, name, api="/api/v1", **filters).raise_for_status().json()["rows"]

    def page(self, browser, user=None):
        """A browser's page. Its `problems` gather script errors and whatever its policy blocked."""
        context = browser.new_context(base_url=self.url, viewport={"width": 1360, "height": 860})
        if user:
            secret = self.secret(user, Kind.SESSION)
            context.add_cookies([{"name": self.cookie, "value": secret, "url": self.url}])
        page = context.new_page()
        page.problems = []
        page.on("pageerror", lambda error: page.problems.append(str(error)))
        page.on("console", lambda line: line.type == "error" and page.problems.append(line.text))
        return page


class Visitor(httpx.Client):
    def submit(self, action, on="/account", files=None, **values):
        """Posts a form as from the page `on`, and returns the page that follows."""
        token = re.search(r'name="_token" value="([^"]+)"', self.get(on).text)[1]
        data = {"_token": token, "_back": on, "_form": action, **values}
        return self.post(action, data=data, files=files, follow_redirects=True)


def view(client, name, *, api="", **parameters):
    """The HTTP API's reply, as of all that has been sent: the views follow the log by a moment."""
    parameters["wait_for"] = client.get(f"{api}/status").json()["seq"]
    replies = (client.get(f"{api}/views/{name}", params=parameters) for _ in range(30))
    return next(reply for reply in replies if reply.status_code != 503)


def text_of(response):
    """What a page says, without its markup."""
    return " ".join(unescape(re.sub(r"<[^>]+>", " ", response.text)).split())


def chromium():
    """The path of the machine's own browser, or None. The headless shell takes less CPU."""
    names = ("chromium-headless-shell", "chromium", "chromium-browser")
    names += ("google-chrome", "google-chrome-stable")
    return next(filter(None, map(shutil.which, names)), None)


@contextmanager
def open_browser():
    from playwright.sync_api import sync_playwright

    quiet = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium(), args=quiet)
        with closing(browser):
            yield browser
