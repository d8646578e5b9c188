"""The system's Chromium, and sites served to it on loopback under a sub-path, as GitHub Pages serves them."""

import os
import shutil
import threading
from contextlib import ExitStack
from http import HTTPStatus
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest
from playwright.sync_api import expect, sync_playwright

import epipress

SUB_PATH = "/repo/"
CHROMIUM_NAMES = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable", "chrome")

# A busy CI runner can take longer than the default five seconds.
expect.set_options(timeout=20_000)


@pytest.fixture(scope="session")
def browser():
    executable = next(filter(None, map(shutil.which, CHROMIUM_NAMES)), None)
    if executable is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Chromium is not on the PATH; install it")
    quiet = ["--disable-background-networking", "--disable-component-update", "--no-proxy-server"]
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=executable, args=quiet)
        yield chromium
        chromium.close()


def pages_handler(folder):
    class Handler(SimpleHTTPRequestHandler):
        def __init__(self, *args):
            super().__init__(*args, directory=folder)

        def translate_path(self, path):
            inside = path.startswith(SUB_PATH)
            return super().translate_path(path.removeprefix(SUB_PATH[:-1]) if inside else "/outside-the-site")

        def send_error(self, code, *args):
            if code == HTTPStatus.NOT_FOUND:
                self.error_message_format = (folder / "404.html").read_text("utf-8").replace("%", "%%")
            super().send_error(code, *args)

        def log_message(self, *args):
            pass

    return Handler


@pytest.fixture(scope="session")
def serve():
    """serve(folder) gives the URL of a built site, ending in a slash."""
    with ExitStack() as stack:

        def start(folder):
            server = stack.enter_context(ThreadingHTTPServer(("127.0.0.1", 0), pages_handler(folder)))
            threading.Thread(target=server.serve_forever, args=(0.05,), daemon=True).start()
            stack.callback(server.shutdown)
            return f"http://127.0.0.1:{server.server_port}{SUB_PATH}"

        yield start


@pytest.fixture(scope="session")
def sample_site(root, tmp_path_factory):
    """The folder of the embedded sample, built with every model."""
    folder = tmp_path_factory.mktemp("sample")
    config = root / "content" / "site.toml"
    epipress.build(config=config, output=folder / "site", cache=folder / "cache", jobs=1, time_limit=0, strict=True)
    return folder / "site"


@pytest.fixture(scope="session")
def site_url(serve, sample_site):
    return serve(sample_site)


@pytest.fixture
def problems():
    """What the pages of this test got wrong. A test that expects one takes it out."""
    found = []
    yield found
    assert found == []


@pytest.fixture
def new_page(browser, problems):
    """new_page(**options of a Playwright context). A console error, or a request to another host, fails the test."""
    with ExitStack() as stack:

        def refuse(route):
            problems.append(f"request to another host: {route.request.url}")
            route.abort()

        def start(**options):
            context = stack.enter_context(browser.new_context(**{"viewport": {"width": 1100, "height": 800}} | options))
            context.route(lambda url: not url.startswith(("http://127.0.0.1:", "file:", "data:")), refuse)
            page = context.new_page()
            page.on("console", lambda message: problems.append(message.text) if message.type == "error" else None)
            page.on("pageerror", lambda error: problems.append(str(error)))
            return page

        yield start


@pytest.fixture
def page(new_page):
    return new_page()
