"""Ctrl-C during the search ends the search, not the run."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from pipeline.messages import RunLog


@contextmanager
def ending_on_ctrl_c(interrupted: threading.Event, log: RunLog) -> Iterator[None]:
    """The first Ctrl-C sets the event. A second does what it usually does."""
    usual = signal.getsignal(signal.SIGINT)
    hears_signals = threading.current_thread() is threading.main_thread() and usual is not None

    def end_search(*_: object) -> None:
        interrupted.set()
        signal.signal(signal.SIGINT, usual)

    if hears_signals:
        signal.signal(signal.SIGINT, end_search)
    try:
        yield
    finally:
        if hears_signals:
            signal.signal(signal.SIGINT, usual)
    if interrupted.is_set():
        log.add("interrupted")
