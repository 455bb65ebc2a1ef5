import socket
import time
from contextlib import closing
from types import SimpleNamespace

import pytest
from hypothesis import settings

import podroute
from geo.web import http_client
from pipeline.commands.init import write_example
from tests.mocks import Server
from tests.support import program

settings.register_profile("seeded", derandomize=True, max_examples=60, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(autouse=True, scope="session")
def _own_cache_and_no_network(tmp_path_factory):
    look_up = socket.getaddrinfo

    def only_loopback(host, *more, **options):
        assert host == "127.0.0.1", f"a test tried to reach {host}"
        return look_up(host, *more, **options)

    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PODROUTE_CACHE", str(tmp_path_factory.mktemp("cache")))
        patch.setenv("no_proxy", "*")
        patch.setattr(socket, "getaddrinfo", only_loopback)
        yield


@pytest.fixture
def waits():
    """The seconds that podroute would have waited between requests. They pass at once."""
    skipped = []
    clock = SimpleNamespace(sleep=skipped.append, monotonic=lambda: time.monotonic() + sum(skipped))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(http_client, "time", clock)
        yield skipped


@pytest.fixture
def server(tmp_path, waits):
    """With a cache of its own, since a port may be used again."""
    with pytest.MonkeyPatch.context() as patch, closing(Server()) as running:
        patch.setenv("PODROUTE_CACHE", str(tmp_path / "cache"))
        yield running


@pytest.fixture(scope="session")
def example(tmp_path_factory):
    """The second example's scenario file and its result. Do not change either."""
    scenario = write_example(tmp_path_factory.mktemp("example"), county_rules=True)
    return scenario, podroute.run(scenario, scenario.parent / "out", offline=True)


@pytest.fixture(scope="session")
def browser():
    from playwright.sync_api import sync_playwright

    path = program("chromium", "chromium-browser", "google-chrome")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=["--disable-background-networking"])


@pytest.fixture
def open_page(browser):
    """Opens a file from disk, and fails the test on a script error or a request for anything else."""
    context, trouble = browser.new_context(offline=True), []

    def open_file(path):
        page = context.new_page()
        page.on("pageerror", lambda error: trouble.append(str(error)))
        page.on("request", lambda request: request.url == path.as_uri() or trouble.append(request.url))
        page.goto(path.as_uri())
        return page

    yield open_file
    context.close()
    assert trouble == []
