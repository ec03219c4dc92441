"""Opening a report in headless Chromium."""

import shutil
import subprocess
from contextlib import contextmanager

import pytest

_QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]


@contextmanager
def opened(path, width=1280, height=800, **options):
    """The page at `path`, checked to need no other file, to log no error and to fit the window.

    The checks are made again after the test has used the page.
    """
    from playwright.sync_api import sync_playwright

    names = ("chromium", "chromium-browser", "google-chrome")
    chromium = next(filter(None, map(shutil.which, names)), None)
    if chromium is None:
        pytest.skip("Chromium is not installed")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=_QUIET)
        viewport = {"width": width, "height": height}
        page = browser.new_page(viewport=viewport, offline=True, **options)
        problems, requests = [], []
        page.on("console", lambda message: problems.append(message.text))
        page.on("request", lambda request: requests.append(request.url))
        page.on("pageerror", problems.append)
        page.goto(path.resolve().as_uri())

        def check():
            assert not problems, problems
            assert [url for url in requests if not url.startswith("data:")] == [address]
            assert page.evaluate("document.documentElement.scrollWidth <= window.innerWidth")

        address = page.url
        check()
        assert page.evaluate("[...document.images].every(image => image.naturalWidth > 0)")
        yield page
        check()
        browser.close()


def printed(page, paper="A4"):
    """The text of the PDF that the page prints as. What lies beyond a sheet's edge is not in it."""
    if not shutil.which("pdftotext"):
        pytest.skip("pdftotext, of poppler-utils, is not installed")
    pdf = page.pdf(format=paper)
    run = subprocess.run(["pdftotext", "-", "-"], input=pdf, capture_output=True, check=True)
    return run.stdout.decode()
