"""Runs one slow command at a time, apart from any page, so that closing the tab does not end it."""

import logging
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field

from pipeline.messages import CommandOutput, Message, PodrouteError, StepText, ran_out_of_memory

_WARM_UP = "import podroute; from pipeline.commands.workbench.precompile import warm_up; warm_up()"


class CancelledError(Exception):
    """Raised from a command's call for progress, which ends it with nothing written."""


@dataclass
class Job:
    name: str
    keeps_best: bool
    step: Message = field(default_factory=lambda: Message("starting"))
    share: float | None = None
    figures: dict[str, float] = field(default_factory=dict)  # the latest slack and bound
    output: CommandOutput | None = None
    error: PodrouteError | None = None
    done: bool = False
    began: float = field(default_factory=time.monotonic)
    stop: threading.Event = field(default_factory=threading.Event)
    _cancelled: bool = False

    @property
    def has_a_plan(self) -> bool:
        return self.keeps_best and "slack" in self.figures

    def progress(self, task: StepText, share: float | None) -> None:
        if self._cancelled:
            raise CancelledError
        self.step, self.share, inner = task.step, share, task.step
        while "step" in inner.fields:
            inner = inner.fields["step"]
        self.figures = self.figures | {
            key: inner.fields[key] for key in ("slack", "bound") if key in inner.fields
        }

    def end(self) -> None:
        self._cancelled = not self.has_a_plan
        self.stop.set()


class Jobs:
    def __init__(self) -> None:
        self.last: Job | None = None
        self._lock = threading.Lock()
        self._compiler: subprocess.Popen[bytes] | None = None

    @contextmanager
    def compiling(self) -> Iterator[None]:
        """In a process of its own, since compiling would hold up every page for half a minute."""
        quiet = subprocess.DEVNULL
        with suppress(OSError):
            command = [sys.executable, "-P", "-c", _WARM_UP]
            self._compiler = subprocess.Popen(command, stdin=quiet, stdout=quiet, stderr=quiet)
        try:
            yield
        finally:
            if self.last:
                self.last.end()
            if self._compiler:
                self._compiler.terminate()
                self._compiler.wait()

    def start(
        self,
        name: str,
        work: Callable[[Job], CommandOutput | None],
        *,
        searches: bool = False,
        keeps_best: bool = False,
    ) -> None:
        with self._lock:
            if self.last and not self.last.done:
                raise PodrouteError.of("job_running")
            self.last = job = Job(name, keeps_best)
        threading.Thread(target=self._run, args=(job, work, searches), daemon=True).start()

    def _run(self, job: Job, work: Callable[[Job], CommandOutput | None], searches: bool) -> None:
        try:
            while searches and self._compiler and self._compiler.poll() is None:
                job.progress(StepText.of(Message("precompiling")), None)
                job.stop.wait(0.2)
            job.output = work(job) or CommandOutput()
        except CancelledError:
            pass
        except Exception as error:  # noqa: BLE001
            job.error = as_podroute_error(error)
        finally:
            job.done = True


def as_podroute_error(error: Exception) -> PodrouteError:
    if ran_out_of_memory(error):
        return PodrouteError.of("out_of_memory")
    if isinstance(error, PodrouteError):
        return error
    logging.getLogger("podroute").error("This is a bug in podroute.", exc_info=error)
    return PodrouteError.of("bug", error=repr(error))
