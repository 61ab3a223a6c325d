"""Drives a page in Chromium, and fails on any console error or request to the network."""

import shutil
from contextlib import contextmanager

FLAGS = "--disable-gpu --disable-quic --disable-background-networking --disable-component-update --disable-sync"


@contextmanager
def browsing(path, width=1280, fragment=""):
    from playwright.sync_api import sync_playwright

    faults = []
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=FLAGS.split())
        page = browser.new_page(viewport={"width": width, "height": 900})
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.on("pageerror", lambda error: faults.append(error.stack))
        page.on(
            "request", lambda request: request.url.startswith(("file:", "data:", "blob:")) or faults.append(request.url)
        )
        try:
            page.goto(path.as_uri() + fragment)
            yield settled(page)
        finally:
            assert faults == []


def settled(page):
    """Once it has drawn what its fragment asks for."""
    page.evaluate("new Promise(done => setTimeout(done, 30))")
    page.wait_for_selector("body:not([aria-busy])")
    return page


def grid(page, table):
    rows = page.locator(f"#{table} tbody tr").all()
    return [[text.strip() for text in row.locator("td").all_text_contents()] for row in rows]
