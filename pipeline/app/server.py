"""Starts the workbench, on the loopback address only."""

import logging
import secrets
import socket
import sys
import threading
from contextlib import nullcontext
from pathlib import Path
from typing import Any, cast

from waitress.server import TcpWSGIServer
from waitress.wasyncore import close_all

from pipeline.app.access_guard import Guard
from pipeline.app.app_state import AppState
from pipeline.app.flask_app import create_app
from pipeline.commands.workbench.workspace import Workspace
from pipeline.messages import InputError

_LOOPBACK = "127.0.0.1"
_MOST_UPLOAD_BYTES = 2_100_000_000  # a little over the largest file that any reader takes


class Workbench:
    """Listens from the moment that it is made. `serve` answers until Ctrl-C."""

    def __init__(self, folder: Path, *, port: int = 0, offline: bool = False) -> None:
        if folder.is_file() and folder.name == "scenario.toml":
            folder = folder.parent
        if folder.exists() and not folder.is_dir():
            raise InputError.of("not_a_workbench_folder", folder)
        key, listener = secrets.token_urlsafe(24), _listen(port)
        self.address = f"http://{_LOOPBACK}:{listener.getsockname()[1]}/{key}/"
        logging.getLogger("waitress.queue").setLevel(logging.ERROR)  # a short queue is no news
        self._state = AppState(Workspace(folder.absolute(), offline))
        self._channels: dict[int, Any] = {}
        self._server = TcpWSGIServer(
            Guard(create_app(self._state), key),
            self._channels,
            _sock=listener,
            bind_socket=False,
            sockinfo=(listener.family, listener.type, listener.proto, listener.getsockname()),
            host=_LOOPBACK,
            threads=6,
            max_request_body_size=_MOST_UPLOAD_BYTES,
        )

    def serve(self, *, compile_ahead: bool = True) -> None:
        with self._state.jobs.compiling() if compile_ahead else nullcontext():
            self._server.run()

    def close(self) -> None:
        """Ends `serve`, from another thread."""
        self._server.task_dispatcher.shutdown()
        pulled = threading.Event()

        def close_channels() -> None:
            pulled.wait()  # a loop that is awake already would close the trigger before it is written to
            close_all(self._channels)

        try:
            cast("Any", self._server.trigger).pull_trigger(close_channels)
        finally:
            pulled.set()


def _listen(port: int) -> socket.socket:
    try:
        listener = socket.socket()
        # On Windows, SO_REUSEADDR would let another program take the port over.
        if sys.platform == "win32":
            listener.setsockopt(socket.SOL_SOCKET, socket.SO_EXCLUSIVEADDRUSE, 1)
        else:
            listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        listener.bind((_LOOPBACK, port))
        listener.listen()
    except OSError as error:
        raise InputError.of("port_in_use", "--port", port=port, reason=error.strerror) from error
    return listener
