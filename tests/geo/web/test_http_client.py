"""Certificates and proxies, as an agency's network has them. Every server is on the loopback address."""

import ssl
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest

from geo.exceptions import Notice
from geo.web.http_client import Request, RetryPolicy, ServiceError, Web
from pipeline.stages.load.geo_errors import from_geo
from tests.mocks import Server
from tests.support import program


@pytest.fixture(autouse=True)
def _no_bundle(monkeypatch):
    for name in ("REQUESTS_CA_BUNDLE", "CURL_CA_BUNDLE", "SSL_CERT_FILE"):
        monkeypatch.delenv(name, raising=False)


def fetch(folder, url):
    request = Request(
        url, Notice("downloading", name="it"), Notice("give_coordinates"), RetryPolicy(60, 5, 1000)
    )
    return Web(folder, False, lambda *_: None).ask(request, Path.read_bytes)


def failure(folder, url):
    with pytest.raises(ServiceError) as caught:
        fetch(folder, url)
    return str(from_geo(caught.value.notice, caught.value.place))


@pytest.fixture(scope="module")
def secure(tmp_path_factory):
    """A server's address, and the certificate that it signed for itself."""
    program("openssl")
    folder = tmp_path_factory.mktemp("keys")
    command = (
        "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -keyout key.pem "
        "-out agency.pem -subj /CN=agency -addext subjectAltName=IP:127.0.0.1"
    )
    subprocess.run(command.split(), cwd=folder, check=True, capture_output=True)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(folder / "agency.pem", folder / "key.pem")
    with closing(Server(context)) as server:
        server.usual = lambda _: b"hello"
        yield server.url, str(folder / "agency.pem")


@pytest.mark.skipif(
    sys.platform != "linux", reason="elsewhere a test cannot add to the system's certificates"
)
@pytest.mark.parametrize("variable", ["SSL_CERT_FILE", "REQUESTS_CA_BUNDLE"])
def test_the_systems_certificates_are_trusted_and_so_is_a_bundle(tmp_path, monkeypatch, secure, variable):
    url, certificate = secure
    assert "has a certificate that is not trusted (self" in failure(tmp_path, url)
    monkeypatch.setenv(variable, certificate)
    assert fetch(tmp_path, url) == b"hello"


@pytest.mark.parametrize(
    ("name", "fault"), [("absent", "cannot be opened"), ("text", "holds no certificate")]
)
def test_a_bad_bundle_is_named(tmp_path, monkeypatch, server, name, fault):
    (tmp_path / "text").write_text("no key")
    monkeypatch.setenv("REQUESTS_CA_BUNDLE", str(tmp_path / name))
    message = failure(tmp_path, server.url.replace("http", "https"))
    assert message.startswith(f"REQUESTS_CA_BUNDLE: names {tmp_path / name}, which {fault}")


def test_a_dropped_handshake_is_tried_again_and_blames_no_certificate(tmp_path, server, waits):
    server.finish_request = lambda connection, _: connection.recv(4096)
    message = failure(tmp_path, server.url.replace("http", "https"))
    assert "when asked 3 times" in message
    assert "certificate" not in message


@pytest.mark.parametrize(
    ("scheme", "reply", "said"),
    [
        ("http", 407, "wants a user name and a password (407); set HTTP_PROXY"),
        ("https", 407, "wants a user name and a password (407); set HTTPS_PROXY"),
        ("https", 403, "did not connect to 127.0.0.1 (403); ask your IT staff"),
    ],
)
def test_a_proxys_fault_is_not_the_servers(tmp_path, monkeypatch, server, scheme, reply, said):
    with closing(Server()) as proxy:
        proxy.usual = lambda _: reply
        monkeypatch.setenv("no_proxy", "example.invalid")
        monkeypatch.setenv(f"{scheme}_proxy", proxy.url.replace("//", "//ana:secret@"))
        message = failure(tmp_path, server.url.replace("http", scheme))
    assert message.startswith(f"the proxy 127.0.0.1:{proxy.server_port}: {said}")
    assert "secret" not in message
    assert (bool(proxy.seen), server.seen) == (True, [])
