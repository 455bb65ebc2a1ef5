"""The one way out to the network: named, with a deadline and a few tries, and never half an answer."""

import hashlib
import tempfile
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from typing import Any, TypeVar
from urllib.parse import urlsplit

from geo.exceptions import GeoError, Notice

Answer = TypeVar("Answer")

_CONNECT_S = 15
_CHUNK_BYTES = 1 << 20
_BUSY = (408, 429, 500, 502, 503, 504)


class BadReplyError(Exception):
    """What was wrong with one reply. Asking again may fix it, unless it is `final`.

    It is said of the server, or of `place` if there is one. `fix` comes before the request's own.
    """

    def __init__(
        self,
        reason: Notice,
        *,
        final: bool = False,
        wait_s: float = 0,
        status: int = 0,
        place: str = "",
        fix: Notice | None = None,
    ) -> None:
        super().__init__(reason.code)
        self.reason, self.final, self.wait_s = reason, final, wait_s
        self.status, self.place, self.fix = status, place, fix


class BusyError(BadReplyError):
    """The server asks for time."""


class TooLargeError(BadReplyError):
    """The same request would fail again, and a smaller one might not."""

    def __init__(self, reason: Notice) -> None:
        super().__init__(reason, final=True)


class ServiceError(GeoError):
    """A server gave no usable answer, or may not be asked."""

    @property
    def too_large(self) -> bool:
        return isinstance(self.__cause__, TooLargeError)

    @property
    def not_there(self) -> bool:
        """Some file stores answer 403 for a file that they lack."""
        return isinstance(self.__cause__, BadReplyError) and self.__cause__.status in (403, 404, 410)

    @property
    def bad_question(self) -> bool:
        """It objects to what was asked, and may well answer something else."""
        return isinstance(self.__cause__, BadReplyError) and self.__cause__.status in (400, 414, 422)


@dataclass(frozen=True)
class RetryPolicy:
    deadline_s: float  # for all the tries together
    silence_s: float
    most_bytes: int
    waits_s: tuple[float, ...] = (2, 8)  # before each further try
    after_429_s: float = 30
    busy_waits_s: tuple[float, ...] = ()  # in place of `waits_s`, while the server says that it is busy


@dataclass(frozen=True)
class Request:
    url: str
    task: Notice  # for the progress line
    fix: Notice  # what the user can do if it fails
    retries: RetryPolicy
    params: Mapping[str, str] | None = None
    form: Mapping[str, str] | None = None
    files: Mapping[str, tuple[str, bytes, str]] | None = None

    @property
    def server(self) -> str:
        """Without any password."""
        return urlsplit(self.url).netloc.rpartition("@")[2]


def user_agent() -> str:
    return f"podroute/{version('podroute')} (emergency medication delivery planner)"


@dataclass(frozen=True)
class Web:
    folder: Path  # where downloads are kept
    offline: bool
    progress: Callable[[Notice, float | None], None]

    def kept(self, request: Request, ending: str) -> Path:
        """Where this request's download is, or would be."""
        key = hashlib.sha256(repr((request.url, request.params, request.form)).encode()).hexdigest()[:24]
        return self.folder / f"{key}{ending}"

    def download(self, request: Request, ending: str, keep: Callable[[Path, Path], None]) -> Path:
        """The kept file for this request, fetched if need be. It never expires, so that runs agree.

        `keep(reply, kept)` judges a reply and writes what is to be kept of it.
        """
        kept = self.kept(request, ending)
        if kept.is_file():
            return kept

        def judge(reply: Path) -> Path:
            draft = reply.with_name(f"kept{ending}")
            keep(reply, draft)
            return draft.replace(kept)

        return self.ask(request, judge)

    def pause(self, seconds: float) -> None:
        if not self.offline:
            time.sleep(seconds)

    def ask(self, request: Request, judge: Callable[[Path], Answer]) -> Answer:
        """What `judge` makes of the reply's body. It raises BadReplyError for one that is of no use."""
        if self.offline:
            raise ServiceError("offline", request.server, task=request.task, fix=request.fix)
        deadline, waits = time.monotonic() + request.retries.deadline_s, list(request.retries.waits_s)
        busy_waits, tries = list(request.retries.busy_waits_s) or waits, 1
        while True:
            try:
                return self._try(request, judge, deadline)
            except BadReplyError as bad:
                left, place = busy_waits if isinstance(bad, BusyError) else waits, bad.place or request.server
                wait = max(left.pop(0), bad.wait_s) if left and not bad.final else None
                if wait is None or time.monotonic() + wait > deadline:
                    first = bad.fix or (None if bad.final else Notice("try_later"))
                    raise ServiceError(
                        "service_failed", place, reason=bad.reason, tries=tries, first=first, fix=request.fix
                    ) from bad
                self.progress(
                    Notice("waiting_for_server", seconds=wait, server=place, reason=bad.reason), None
                )
                time.sleep(wait)
                tries += 1

    def _try(self, request: Request, judge: Callable[[Path], Answer], deadline: float) -> Answer:
        self.progress(request.task, None)
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            with tempfile.TemporaryDirectory(dir=self.folder, ignore_cleanup_errors=True) as folder:
                self._fetch(request, Path(folder, "reply"), deadline)
                return judge(Path(folder, "reply"))
        except OSError as error:
            raise GeoError("cache_full", str(self.folder), answers=False, reason=error.strerror) from error

    def _fetch(self, request: Request, path: Path, deadline: float) -> None:
        import requests
        import urllib3

        from geo.web import proxies

        silence_s = max(min(request.retries.silence_s, deadline - time.monotonic()), 0.1)
        try:
            with (
                proxies.session() as session,
                session.request(
                    "GET" if request.form is None else "POST",
                    request.url,
                    params=request.params,
                    data=request.form,
                    files=request.files,
                    headers={"User-Agent": user_agent()},
                    timeout=(min(_CONNECT_S, silence_s), silence_s),
                    stream=True,
                ) as reply,
            ):
                if reply.status_code == 407:
                    raise BadReplyError(**proxies.proxy_wants_a_password(reply.url)._asdict())
                _judge_status(reply, request.retries)
                self._save(request, reply, path, deadline)
        except proxies.BadBundleError as error:
            raise BadReplyError(**error.args[0]._asdict()) from error
        except requests.RequestException as error:
            raise BadReplyError(**proxies.diagnose(error, request.url)._asdict()) from error
        except urllib3.exceptions.ReadTimeoutError as error:
            raise BadReplyError(Notice("no_answer")) from error
        except urllib3.exceptions.HTTPError as error:
            raise BadReplyError(Notice("reply_cut")) from error

    def _save(self, request: Request, reply: Any, path: Path, deadline: float) -> None:
        length = reply.headers.get("Content-Length", "")
        expected, size = int(length) if length.isdecimal() else 0, 0
        with path.open("wb") as file:
            # read1 gives what has come so far, so a reply that trickles cannot outlast the deadline.
            while chunk := reply.raw.read1(_CHUNK_BYTES, decode_content=True):
                size += file.write(chunk)
                if max(size, expected) > request.retries.most_bytes:
                    raise TooLargeError(Notice("reply_too_large", mb=request.retries.most_bytes / 1e6))
                if time.monotonic() > deadline:
                    raise BadReplyError(Notice("reply_slow"))
                share = reply.raw.tell() / expected if expected else None
                self.progress(Notice("downloaded", task=request.task, mb=size / 1e6), share)
        if reply.raw.tell() < expected:
            raise BadReplyError(Notice("reply_cut"))


def _judge_status(reply: Any, retries: RetryPolicy) -> None:
    status = reply.status_code
    if status == 200:
        return
    if status not in _BUSY:
        raise BadReplyError(
            Notice("server_refused", status=status, reason=reply.reason), final=True, status=status
        )
    wait_s = retries.after_429_s if status == 429 else 0
    with suppress(ValueError):
        wait_s = max(wait_s, float(reply.headers.get("Retry-After", "")))
    raise BusyError(Notice("server_busy", status=status, reason=reply.reason), wait_s=wait_s, status=status)
