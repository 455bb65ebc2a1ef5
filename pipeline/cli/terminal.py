"""Results go to standard output. Progress, warnings and errors go to standard error."""

import io
import re
import sys
import time
import traceback
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

import typer

from pipeline.messages import Message, OnProgress, PodrouteError, StepText, ran_out_of_memory

_SECONDS_BETWEEN_LOG_LINES = 5

# A name in a spreadsheet must not be able to steer the terminal.
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def tolerate_any_name() -> None:
    """A Windows console may have no way to show some letter of a site's name."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def say(*lines: str) -> None:
    for line in lines:
        typer.echo(_CONTROL.sub("?", line))


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        typer.secho(_CONTROL.sub("?", f"Warning: {warning}"), err=True, fg="yellow")


def tell(lines: Iterable[object], warnings: Iterable[object]) -> None:
    warn(map(str, warnings))
    say(*map(str, lines))


@contextmanager
def plain_errors() -> Iterator[None]:
    try:
        yield
    except Exception as error:
        starved = ran_out_of_memory(error)
        if not (starved or isinstance(error, PodrouteError)):
            raise
        traceback.clear_frames(error.__traceback__)  # frees what the work held, so there is room to speak
        typer.secho(
            _CONTROL.sub("?", f"Error: {Message('out_of_memory') if starved else error}"), err=True, fg="red"
        )
        raise typer.Exit(2) from None
    except KeyboardInterrupt:
        typer.echo("Stopped. Earlier results are as they were.", err=True)
        raise typer.Exit(130) from None


@contextmanager
def showing_progress() -> Iterator[OnProgress]:
    """A live bar on a terminal, and a line now and then in a log."""
    if not sys.stderr.isatty():
        yield _LogLines()
        return
    from rich import progress
    from rich.console import Console

    columns = (
        progress.SpinnerColumn(),
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(bar_width=24),
        progress.TimeElapsedColumn(),
    )
    with progress.Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        line = bar.add_task("", total=None)

        def show(task: str, share: float | None) -> None:
            bar.tasks[0].total = None if share is None else 1.001  # never finished, so the clock keeps going
            bar.update(line, description=task, completed=share or 0)

        yield show


class _LogLines:
    """A line for each kind of task, and one now and then if its details change."""

    def __init__(self) -> None:
        self.code, self.text, self.shown_at = "", "", 0.0

    def __call__(self, text: StepText, share: float | None) -> None:
        code = text.step.fields.get("task", text.step).code
        same = code == self.code
        if not same or (text != self.text and time.monotonic() - self.shown_at > _SECONDS_BETWEEN_LOG_LINES):
            typer.echo(f"{text} ({share:.0%})" if share and same else f"{text}...", err=True)
            self.code, self.text, self.shown_at = code, text, time.monotonic()
