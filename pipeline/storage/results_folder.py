"""Puts a command's results in a folder without ever losing a file.

Results are drafted in a hidden folder, then swapped in by renaming. A journal is written before the
first rename and becomes the manifest after the last, so a swap that is cut short can be undone: at once,
or by the next run if the process was killed.
"""

import json
import os
import shutil
import sys
import time
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from pipeline.messages import Message, OutputError

_LOCK_SECONDS = 120
_IN_USE = (32, 33)  # Windows' codes for a file that another program holds
_WAITS_S = (0.1, 0.3, 0.6)  # a virus scanner or an indexer holds a new file for a moment


def _in_use(error: OSError) -> bool:
    return getattr(error, "winerror", 0) in _IN_USE


def _move(source: Path, target: Path) -> None:
    for wait_s in (*_WAITS_S, 0):
        try:
            source.rename(target)
        except OSError as error:
            if not (_in_use(error) and wait_s):
                raise
            time.sleep(wait_s)
        else:
            return


class ResultsFolder:
    def __init__(self, folder: Path, command: str, inputs: Collection[Path]) -> None:
        self.folder, self.command, self.inputs, self._state = folder, command, inputs, folder / ".podroute"
        endings = ("json", "journal", "draft")
        self._manifest, self._journal, self._draft = (self._state / f"{command}.{one}" for one in endings)

    def check(self, names: Collection[str]) -> None:
        """Refuse, before any slow work, if writing these files would harm another."""
        with self._plain_errors():
            nearest = next(path for path in (self.folder, *self.folder.absolute().parents) if path.exists())
            if not nearest.is_dir():
                raise OutputError.of("out_is_a_file", path=nearest)
            if self._journal.exists():
                with self._locked():
                    self._undo()
            self._refuse_clashes(names)
            self._refuse_open_files()

    @contextmanager
    def replacing(self) -> Iterator[Path]:
        """Give a folder to write in. If the block ends well, its files replace the command's last."""
        with self._plain_errors(), self._locked():
            self._undo()
            self._draft.mkdir()
            try:
                yield self._draft
                self._swap(sorted(path.name for path in self._draft.iterdir()))
            finally:
                self._undo()

    @contextmanager
    def _locked(self) -> Iterator[None]:
        self._state.mkdir(parents=True, exist_ok=True)
        with FileLock(self._state / "lock", timeout=_LOCK_SECONDS):
            yield

    @contextmanager
    def _plain_errors(self) -> Iterator[None]:
        try:
            yield
        except Timeout as error:
            raise OutputError.of("out_locked", folder=self.folder) from error
        except OSError as error:
            if _in_use(error):
                raise OutputError.of("results_open", paths=[error.filename]) from error
            path = error.filename or self.folder
            raise OutputError.of("results_not_writable", path=path, reason=error.strerror) from error

    def _read(self, path: Path) -> tuple[list[str], list[str], Path]:
        """A manifest or journal: the run's files, the files it set aside, and where it put them."""
        try:
            record = json.loads(path.read_text(encoding="utf-8"))
            new, old, shelf = record["files"], record["set_aside"], record["previous"]
            if all(Path(name).name == name and name not in ("", "..") for name in [*new, *old, shelf]):
                return new, old, self.folder / "previous" / shelf
        except (ValueError, KeyError, TypeError):
            pass
        raise OutputError.of("manifest_damaged", path=path)

    def _earlier_files(self) -> list[str]:
        names = self._read(self._manifest)[0] if self._manifest.exists() else []
        return [name for name in names if os.path.lexists(self.folder / name)]

    def _refuse_clashes(self, names: Collection[str]) -> None:
        earlier = self._earlier_files()
        clashes = []
        for name in dict.fromkeys([*names, *earlier]):
            path = self.folder / name
            if path.exists() and any(source.exists() and path.samefile(source) for source in self.inputs):
                clashes.append(Message("clash_with_input", path=path))
            elif os.path.lexists(path) and name not in earlier:
                clashes.append(Message("clash_with_other_file", path=path, command=self.command))
        if clashes:
            raise OutputError.of("results_clash", clashes=clashes)

    def _refuse_open_files(self) -> None:
        """Windows will not move a file that Excel or a GIS has open, even on to its own name."""
        held = []
        for name in self._earlier_files() if sys.platform == "win32" else []:
            try:
                _move(self.folder / name, self.folder / name)
            except OSError as error:
                if _in_use(error):
                    held.append(self.folder / name)
        if held:
            raise OutputError.of("results_open", paths=held)

    def _swap(self, new: list[str]) -> None:
        self._refuse_clashes(new)
        old = self._earlier_files()
        previous = self.folder / "previous"
        numbers = [int(path.name) for path in previous.glob("*") if path.name.isdecimal()]
        shelf = previous / f"{max(numbers, default=0) + 1:03d}"

        journal = self._draft / ".journal"
        record = {"files": new, "set_aside": old, "previous": shelf.name}
        journal.write_text(json.dumps(record, indent=1), encoding="utf-8")
        for path in self._draft.iterdir():
            with path.open("rb+") as file:
                os.fsync(file.fileno())
        journal.replace(self._journal)

        if old:
            shelf.mkdir(parents=True)
        for name in old:
            _move(self.folder / name, shelf / name)
        for name in new:
            _move(self._draft / name, self.folder / name)
        self._journal.replace(self._manifest)

    def _undo(self) -> None:
        """Reverse an unfinished swap, if there is one, and clear the draft. Safe to repeat."""
        if self._journal.exists():
            new, old, shelf = self._read(self._journal)
            for name in new:
                if not (self._draft / name).exists() and (self.folder / name).exists():
                    _move(self.folder / name, self._draft / name)
            for name in old:
                if os.path.lexists(shelf / name) and not os.path.lexists(self.folder / name):
                    _move(shelf / name, self.folder / name)
            self._journal.unlink()
            with suppress(OSError):
                shelf.rmdir()
                shelf.parent.rmdir()
        shutil.rmtree(self._draft, ignore_errors=True)
