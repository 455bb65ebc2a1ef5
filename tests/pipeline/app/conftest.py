import codecs
import re
import threading

import pytest
import requests

from pipeline.app.server import Workbench
from pipeline.messages.catalog import catalog

MARKUP = r"(`[^`]*`|\{\w+(?:!\w)?(?::(?![?=#+])[^{}]*)?)"


class Caller:
    """One tab, without a browser."""

    def __init__(self, address):
        self.address, self.version = address, ""

    def read(self, name, **query):
        reply = requests.get(f"{self.address}api/{name}", query)
        self.version = reply.headers.get("X-Version", self.version)
        return reply.json()

    def send(self, name, /, **given):
        reply = requests.post(f"{self.address}api/{name}", json=given, headers={"X-Version": self.version})
        self.version = reply.headers.get("X-Version", self.version)
        return reply

    def finish(self, name, /, **given):
        assert self.send(name, **given).ok
        while not (job := self.read("job"))["done"]:
            threading.Event().wait(0.05)
        return job


@pytest.fixture(params=["usual words", "every message reworded"])
def words(request, monkeypatch):
    """The workbench must behave the same in any words. Gives a function that puts a phrase in them."""
    if request.param == "usual words":
        return str

    def reworded(text):
        parts = re.split(MARKUP, text)
        return "".join(part if n % 2 else codecs.encode(part, "rot13") for n, part in enumerate(parts))

    for code, entry in catalog().items():
        monkeypatch.setitem(catalog(), code, entry._replace(parts=list(map(reworded, entry.parts))))
    return reworded


@pytest.fixture
def workbench(tmp_path, words):
    """On the folder `ours`, which does not exist yet."""
    bench = Workbench(tmp_path / "ours", offline=True)
    thread = threading.Thread(target=bench.serve, kwargs={"compile_ahead": False}, daemon=True)
    thread.start()
    yield bench
    bench.close()
    thread.join()


@pytest.fixture
def new_tab(workbench):
    return lambda: Caller(workbench.address)
