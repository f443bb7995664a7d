import os

import pytest
from playwright.sync_api import expect

from tests.served import PATIENCE_SECONDS
from tests.web import chromium, open_browser


@pytest.fixture(scope="module")
def browser():
    """Playwright runs an event loop while it is open, so it must not outlast this module."""
    if chromium() is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Chromium is not installed.")
    expect.set_options(timeout=PATIENCE_SECONDS * 1000)
    with open_browser() as browser:
        yield browser
