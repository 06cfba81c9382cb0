"""The machine's own Chromium, driven by Playwright."""

import os
import shutil
from contextlib import contextmanager

from playwright.sync_api import sync_playwright

SETTING = "CHROMIUM"
MISSING = f"Chromium is not on PATH. Install it, or set {SETTING} to where it is."
NAMES = ("chromium", "chromium-browser", "google-chrome", "chrome")
# So that it talks to nothing but the server under test.
QUIET = ("--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update")


def find_chromium():
    return os.environ.get(SETTING) or next(filter(None, map(shutil.which, NAMES)), None)


@contextmanager
def chromium():
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=find_chromium(), args=QUIET)
        try:
            yield browser
        finally:
            browser.close()
