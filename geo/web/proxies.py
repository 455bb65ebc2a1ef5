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

from geo.exceptions import Notice

_BUNDLE_VARIABLES = ("REQUESTS_CA_BUNDLE", "CURL_CA_BUNDLE")


class ConnectionFailure(NamedTuple):
    """`place` and `fix` are empty where the server itself is at fault."""

    reason: Notice
    final: bool = False
    place: str = ""
    fix: Notice | None = None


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
            reason = Notice("bad_ca_bundle", file=bundle, opened=isinstance(error, ssl.SSLError))
            raise BadBundleError(
                ConnectionFailure(reason, True, variable, Notice("fix_ca_bundle"))
            ) from error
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


def proxy_wants_a_password(url: str) -> ConnectionFailure:
    fix = Notice("set_proxy", scheme=urlsplit(url).scheme.upper())
    return ConnectionFailure(Notice("proxy_password"), True, _proxy_for(url), fix)


def diagnose(error: requests.RequestException, url: str) -> ConnectionFailure:
    url = (error.request.url if error.request else None) or url  # it may have been redirected
    for cause in _causes(error):
        if isinstance(cause, ssl.SSLCertVerificationError):
            why = str(getattr(cause, "verify_message", "") or "unknown issuer").strip().rstrip(".")
            return ConnectionFailure(
                Notice("untrusted_certificate", reason=why), True, "", Notice("set_ca_bundle")
            )
    if tunnel := re.search(r"Tunnel connection failed: (\d+)", str(error)):
        if tunnel[1] == "407":
            return proxy_wants_a_password(url)
        host, refused = urlsplit(url).hostname, int(tunnel[1]) < 500
        fix = Notice("allow_host", host=host) if refused else None
        return ConnectionFailure(
            Notice("proxy_refused", host=host, status=tunnel[1]), refused, _proxy_for(url), fix
        )
    if isinstance(error, requests.exceptions.ProxyError | requests.exceptions.InvalidProxyURL):
        return ConnectionFailure(Notice("proxy_unreachable"), False, _proxy_for(url), Notice("check_proxy"))
    if isinstance(error, requests.exceptions.SSLError):
        return ConnectionFailure(Notice("handshake_cut"))
    if isinstance(error, requests.Timeout):
        return ConnectionFailure(Notice("no_answer"))
    return ConnectionFailure(Notice("no_connection"))
