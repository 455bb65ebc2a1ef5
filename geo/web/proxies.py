"""Connects through an agency's proxy and certificates, and says which of them is at fault."""

import os
import re
import ssl
from collections.abc import Iterator
from typing import Any, NamedTuple
from urllib.parse import urlsplit

import requests
import truststore
from requests.adapters import HTTPAdapter

_BUNDLE_VARIABLES = ("REQUESTS_CA_BUNDLE", "CURL_CA_BUNDLE")


class Trouble(NamedTuple):
    """`place` and `mend` are empty where the server itself is at fault."""

    problem: str
    final: bool = False
    place: str = ""
    mend: str = ""


class BadBundleError(Exception):
    """Its one argument is the Trouble."""


class _Adapter(HTTPAdapter):
    """Trusts the system's certificates as well as requests' own, as a browser and pip do."""

    def build_connection_pool_key_attributes(self, request: Any, verify: Any, cert: Any = None) -> Any:
        host, pool = super().build_connection_pool_key_attributes(request, verify, cert)
        if host["scheme"] == "https":
            pool["ssl_context"] = _context()
        return host, pool


def _context() -> ssl.SSLContext:
    context = truststore.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    context.load_verify_locations(requests.utils.DEFAULT_CA_BUNDLE_PATH)
    variable = next((name for name in _BUNDLE_VARIABLES if os.environ.get(name)), None)
    if variable and not os.path.isdir(bundle := os.environ[variable]):  # noqa: PTH112
        try:
            context.load_verify_locations(bundle)
        except OSError as error:
            fault = (
                "holds no certificate in PEM form" if isinstance(error, ssl.SSLError) else "cannot be opened"
            )
            mend = "name your agency's certificate file there, or remove the variable"
            raise BadBundleError(Trouble(f"names {bundle}, which {fault}", True, variable, mend)) from error
    return context


def session() -> requests.Session:
    opened = requests.Session()
    opened.mount("https://", _Adapter())
    return opened


def _causes(error: BaseException | None) -> Iterator[BaseException]:
    while error is not None:
        yield error
        wrapped = (
            one for one in (getattr(error, "reason", 0), *error.args) if isinstance(one, BaseException)
        )
        error = next(wrapped, error.__cause__ or error.__context__)


def _proxy_for(url: str) -> str:
    """Without any password."""
    proxy = requests.utils.select_proxy(url, requests.utils.get_environ_proxies(url)) or ""
    return f"the proxy {proxy.rpartition('@')[2].rpartition('//')[2].rstrip('/')}".strip()


def proxy_wants_a_password(url: str) -> Trouble:
    variable = f"{urlsplit(url).scheme.upper()}_PROXY"
    mend = f"set {variable} to http://USER:PASSWORD@HOST:PORT"
    return Trouble("wants a user name and a password (407)", True, _proxy_for(url), mend)


def diagnose(error: requests.RequestException, url: str) -> Trouble:
    url = (error.request.url if error.request else None) or url  # it may have been redirected
    for cause in _causes(error):
        if isinstance(cause, ssl.SSLCertVerificationError):
            why = str(getattr(cause, "verify_message", "") or "unknown issuer").strip().rstrip(".")
            mend = "if your agency inspects web traffic, set REQUESTS_CA_BUNDLE to its certificate file"
            return Trouble(f"has a certificate that is not trusted ({why})", True, "", mend)
    if tunnel := re.search(r"Tunnel connection failed: (\d+)", str(error)):
        if tunnel[1] == "407":
            return proxy_wants_a_password(url)
        host, refused = urlsplit(url).hostname, int(tunnel[1]) < 500
        mend = f"ask your IT staff to allow {host}" * refused
        return Trouble(f"did not connect to {host} ({tunnel[1]})", refused, _proxy_for(url), mend)
    if isinstance(error, requests.exceptions.ProxyError | requests.exceptions.InvalidProxyURL):
        return Trouble("could not be reached", False, _proxy_for(url), "check this computer's proxy settings")
    if isinstance(error, requests.exceptions.SSLError):
        return Trouble("broke off while the secure connection was being set up")
    if isinstance(error, requests.Timeout):
        return Trouble("did not answer in time")
    return Trouble("could not be reached, or closed the connection")
