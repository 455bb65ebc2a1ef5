import http.client
import socket
from urllib.parse import urlsplit

import pytest
import requests

from pipeline.app.server import Workbench
from pipeline.messages.errors import InputError


def status(workbench, path, method="GET", **headers):
    """`path` goes as it is written, with KEY for the key. Only the headers name any other host."""
    parts = urlsplit(workbench.address)
    connection = http.client.HTTPConnection(parts.hostname, parts.port)
    headers = {name: text.replace("PORT", str(parts.port)) for name, text in headers.items()}
    connection.request(method, path.replace("KEY", parts.path.strip("/")), headers=headers)
    return connection.getresponse().status


def test_nothing_is_served_without_the_key(workbench):
    assert workbench.address.startswith("http://127.0.0.1:")
    for path in ("/sites", "/static/workbench.css", "/map.js", "/api/overview"):
        assert status(workbench, f"/KEY{path}") == 200
        assert [status(workbench, start + path) for start in ("", "/KEYx", "/%C3%A9")] == [403] * 3
    assert (status(workbench, "/"), status(workbench, "/KEY")) == (403, 302)


def test_a_foreign_host_or_origin_is_refused_even_with_the_key(workbench):
    assert status(workbench, "/KEY/sites", Host="localhost:PORT", Origin="http://localhost:PORT") == 200
    for host in ("example.org", "example.org:PORT", "127.0.0.1:1", "127.0.0.1.example.org:PORT"):
        assert status(workbench, "/KEY/sites", Host=host) == 403
    for origin in ("http://example.org", "null", "http://127.0.0.1:1"):
        assert status(workbench, "/KEY/api/stop", "POST", Origin=origin) == 403


def test_only_results_inside_the_folder_are_served(workbench, tmp_path):
    out = tmp_path / "ours" / "out"
    out.mkdir(parents=True)
    for path in (out / "report.html", out.parent / "notes.txt", tmp_path / "outside.txt"):
        path.write_text("text")
    (out / "link.txt").symlink_to(tmp_path / "outside.txt")
    report = requests.get(f"{workbench.address}files/out/report.html")
    assert report.text == "text"
    assert report.headers["Content-Security-Policy"].startswith("sandbox")
    for name in ("link.txt", "../../outside.txt", "..%2f..%2foutside.txt", "../notes.txt", "..", "%00"):
        assert status(workbench, f"/KEY/files/out/{name}") == 404, name
    assert status(workbench, "/KEY/static/../guard.py") == 404


def test_a_port_in_use_is_named(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken, pytest.raises(InputError, match="choose another"):
        Workbench(tmp_path, port=taken.getsockname()[1])
