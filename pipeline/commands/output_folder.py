"""Where a command's files go, if anywhere."""

from collections.abc import Callable, Iterable
from pathlib import Path

from pipeline.commands.shared_stages import PathLike
from pipeline.storage.results_folder import ResultsFolder


class Destination:
    def __init__(self, out: PathLike | None, command: str, inputs: Iterable[Path]) -> None:
        self._results = None if out is None else ResultsFolder(Path(out), command, list(inputs))

    def check(self, names: Iterable[str], pattern: str = "") -> None:
        """Refuses, before the slow work, if one of these is in the way, or a numbered `pattern` is."""
        if self._results:
            found = self._results.folder.glob(pattern.format("*")) if pattern else ()
            numbered = [path.name for path in found if path.stem.rpartition("-")[2].isdecimal()]
            self._results.check([*names, *numbered])

    def write(self, writer: Callable[[Path], None]) -> dict[str, Path]:
        """Gives each file's path by its name."""
        if not self._results:
            return {}
        with self._results.replacing() as draft:
            writer(draft)
            return {path.name: self._results.folder / path.name for path in sorted(draft.iterdir())}
