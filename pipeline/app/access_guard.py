"""Lets in only the planner's own browser.

The key is the first step of every path. A cookie would be sent to every other server on this computer too.
"""

import hmac
from collections.abc import Iterable
from dataclasses import dataclass
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

_REFUSAL = b"Open the whole address that podroute printed when it started.\n"


@dataclass(frozen=True)
class Guard:
    inner: WSGIApplication
    key: str

    def __call__(self, environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        given, slash, rest = environ.get("PATH_INFO", "").removeprefix("/").partition("/")
        if not (_is_own(environ) and hmac.compare_digest(given.encode(), self.key.encode())):
            start_response("403 Forbidden", [("Content-Type", "text/plain")])
            return [_REFUSAL]
        if not slash:  # the page's own links are relative
            start_response("302 Found", [("Location", f"/{self.key}/")])
            return []
        return self.inner(environ | {"SCRIPT_NAME": f"/{self.key}", "PATH_INFO": f"/{rest}"}, start_response)


def _is_own(environ: WSGIEnvironment) -> bool:
    """Another site's page gives itself away by its Origin, or by its Host if it points its name here."""
    host, port = environ.get("HTTP_HOST"), environ["SERVER_PORT"]
    own = [f"{name}:{port}".removesuffix(":80") for name in ("127.0.0.1", "localhost")]
    return host in own and environ.get("HTTP_ORIGIN") in (None, f"http://{host}")
