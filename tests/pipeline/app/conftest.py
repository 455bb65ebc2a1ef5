import codecs
import re
import shutil
import threading

import pytest
import requests

import podroute
from pipeline.app.server import Workbench
from pipeline.messages.catalog import catalog
from tests.support import write_scenario

MARKUP = r"(`[^`]*`|\{\w+(?:!\w)?(?::(?![?=#+])[^{}]*)?)"

EVENT = {
    'name = "Two sites"': 'time_zero = 2027-03-01T06:00:00\ntimezone = "UTC"',
    'opens = "24h"\ncloses = "48h"': 'opens = "6h"\ncloses = "30h"',
    "regimens = 100000": "regimens = 12000",
    "regimens = 125000": "regimens = 12000",
    '"8h", regimens = 135000': '"14h", regimens = 12000',
    "vehicles = 1": "vehicles = 3",
}
EVENT_SITES = "id,name,kind,rate_per_hour\nD,,depot,\nA,Ash,pod,1000\nB,Birch,pod,500\n"
EVENT_PLAN = "vehicle,trip,start_minute,stop,site,regimens\n" + "".join(
    f"D-01,{trip},{start},1,A,8000\nD-02,{trip},{start},1,B,4000\n"
    for trip, start in enumerate((0, 240, 840), start=1)
)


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


@pytest.fixture(scope="session")
def published_event(tmp_path_factory):
    folder = tmp_path_factory.mktemp("event")
    (folder / "plan.csv").write_text(EVENT_PLAN)
    podroute.run(write_scenario(folder, EVENT, sites=EVENT_SITES), folder / "out", plan=folder / "plan.csv")
    return folder


@pytest.fixture
def planned_event(published_event, tmp_path):
    """The workbench's folder. After each wave D-01 goes to Ash and D-02 to Birch, and D-03 is spare."""
    return shutil.copytree(published_event, tmp_path / "ours")
