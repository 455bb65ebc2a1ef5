"""The folder that the workbench works in. All that it knows is in these files."""

import json
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple

from filelock import FileLock

from pipeline.messages import Findings, InputError, PodrouteError
from pipeline.scenario.editing.draft_scenario import Draft, read_draft
from pipeline.scenario.editing.form_schema import Address
from pipeline.scenario.editing.toml_edits import edited_toml
from pipeline.scenario.tables.text_decoding import read_text
from pipeline.scenario.toml_reader import read_toml
from pipeline.stages.load.load_stage import read_places
from pipeline.storage.atomic_files import fingerprint, replacing, saying_why


class ChangedError(PodrouteError):
    """A file is no longer what the page that would change it had read."""


class Version(NamedTuple):
    inputs: str
    plan: str


class Workspace:
    def __init__(self, folder: Path, offline: bool = False) -> None:
        self.folder, self.offline = folder, offline
        self.scenario, self.uploads = folder / "scenario.toml", folder / "inputs"
        self.edited_plan, self.pins = folder / "edited-plan.csv", folder / "checked-places.csv"
        self.out, self.previous, self._notes = folder / "out", folder / "previous", folder / ".podroute"
        self.simpler, self.deliveries = self.out / "simpler", self.out / "deliveries.csv"
        self.events = folder / "events.csv"

    def holds(self, path: Path) -> bool:
        return path.resolve().is_relative_to(self.folder.resolve())

    def inputs(self) -> list[Path]:
        """The scenario and every file that it names, whether or not it has faults."""
        named = []
        with suppress(InputError):
            named = list(_texts(read_toml(self.scenario, Findings())))
        return [self.scenario, *filter(_is_file, (self.folder / text.replace("\\", "/") for text in named))]

    def version(self) -> Version:
        return Version(fingerprint(self.inputs()), fingerprint([self.edited_plan, self.deliveries]))

    @contextmanager
    def locked(self) -> Iterator[None]:
        with saying_why(self.folder):
            self._notes.mkdir(parents=True, exist_ok=True)
        with FileLock(self._notes / "workbench.lock"):
            yield

    @contextmanager
    def changing(self, inputs: str, plan: str | None = None) -> Iterator[None]:
        """Refuses unless the files are still at the version that the caller read."""
        with self.locked():
            now = self.version()
            if inputs != now.inputs or plan not in (None, now.plan):
                raise ChangedError.of("files_changed")
            yield

    def read(self) -> Draft:
        return read_draft(self.scenario, read_places)

    def set_keys(self, changes: Iterable[tuple[Address, object]]) -> None:
        before = read_text(self.scenario, Findings())
        if (text := edited_toml(self.scenario.name, before, changes)) != before:
            ending = "\r\n" if b"\r\n" in self.scenario.read_bytes() else "\n"
            with replacing(self.scenario) as draft:
                draft.write_text(text, encoding="utf-8", newline=ending)

    def note_made(self, result: Path, inputs: str) -> None:
        """Records the version of the inputs from which a result was made."""
        with replacing(self._note_of(result)) as draft:
            draft.write_text(json.dumps({fingerprint([result]): inputs}), encoding="ascii")

    def keep_note(self, name: str, value: object) -> None:
        with replacing(self._notes / f"{name}.json") as draft:
            draft.write_text(json.dumps(value), encoding="ascii")

    def note(self, name: str) -> Any:
        with suppress(OSError, ValueError):
            return json.loads((self._notes / f"{name}.json").read_bytes())
        return None

    def keep_note_on_plan(self, name: str, value: object) -> None:
        """It holds for as long as the plan in force stays the same."""
        self.keep_note(name, {fingerprint([self.deliveries]): value})

    def note_on_plan(self, name: str) -> Any:
        noted = self.note(name)
        return noted.get(fingerprint([self.deliveries])) if isinstance(noted, dict) else None

    def is_current(self, result: Path) -> bool:
        """Whether a result follows from the inputs as they are. The command line's go by their dates."""
        with suppress(OSError, ValueError, LookupError, TypeError):
            made_from = json.loads(self._note_of(result).read_bytes())[fingerprint([result])]
            if _changed_at(result) <= _changed_at(self._note_of(result)):
                return bool(made_from == fingerprint(self.inputs()))
        return _changed_at(result) >= max(map(_changed_at, self.inputs())) > 0

    def _note_of(self, result: Path) -> Path:
        return self._notes / f"{result.parent.name}-{result.stem}.json"


def _changed_at(path: Path) -> int:
    return path.stat().st_mtime_ns if path.is_file() else 0


def _is_file(path: Path) -> bool:
    try:
        return path.is_file()
    except OSError:  # text that is too long to be a name
        return False


def _texts(value: object) -> Iterator[str]:
    if isinstance(value, str):
        yield value.strip(" ")
    elif isinstance(value, dict | list):
        for item in value.values() if isinstance(value, dict) else value:
            yield from _texts(item)
