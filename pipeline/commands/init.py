"""Starts a scenario in a folder. Nothing is overwritten, and a failure leaves nothing behind."""

import os
import tempfile
from collections.abc import Iterable, Sequence
from importlib.resources import files
from importlib.resources.abc import Traversable
from pathlib import Path

from pipeline.messages import CommandOutput, InputError, Message, OnProgress, OutputError, RunLog, choose_from
from pipeline.scenario.schema import GIS_ENDINGS, ROAD_ENDINGS, UNFILLED, WEB_GIS_ENDINGS
from pipeline.scenario.site_columns import COLUMNS


def write_example(folder: Path, *, county_rules: bool = False) -> Path:
    """Copy the bundled example, and give the path of its scenario."""
    example = files("podroute_config") / "example"
    parts = [*example.iterdir(), *((example / "county_rules").iterdir() if county_rules else ())]
    _copy({part.name: part for part in parts if part.is_file()}.values(), folder)
    return folder / "scenario.toml"


def start_from_list(
    folder: Path,
    sites: Path,
    *,
    columns: Sequence[str] = (),
    osm: str | None = None,
    counties: Sequence[str] = (),
    boundaries: str | None = None,
    population: Path | None = None,
    address_ranges: Sequence[str] = (),
    offline: bool = False,
    progress: OnProgress | None = None,
) -> CommandOutput:
    from pipeline.stages.load.starter_scenario import Start, draft_scenario

    _refuse_taken(folder, ["scenario.toml", "sites.csv"])
    if boundaries and not counties:
        raise InputError.of("boundaries_without_county", "--boundaries")
    start = Start(
        _file("--sites", sites),
        dict(map(_column, columns)),
        _file_or_url("--osm", osm, ROAD_ENDINGS),
        counties,
        _file_or_url("--boundaries", boundaries, GIS_ENDINGS),
        population and _file("--population", population),
        list(filter(None, map(_ranges, address_ranges))),
    )
    log = RunLog(on_progress=progress)
    with tempfile.TemporaryDirectory() as draft:
        lines = draft_scenario(start, Path(draft), folder, log, offline=offline)
        _copy(Path(draft).iterdir(), folder)
    scenario = folder / "scenario.toml"
    lines.append(Message("fill_in_next", unfilled=UNFILLED, scenario=scenario))
    return CommandOutput(
        [*lines, Message("run_command", scenario=scenario, out=folder / "out")], list(log.warnings)
    )


def _column(text: str) -> tuple[str, str]:
    column, equals, heading = (part.strip() for part in text.partition("="))
    if not equals:
        raise InputError.of("column_without_heading", "--column", text=text)
    if column not in (*COLUMNS, "sheet"):
        raise InputError.of("no_such_column", "--column", column=column, fix=choose_from(column, COLUMNS))
    return column, heading


def _file(option: str, path: Path) -> Path:
    if path.is_dir() and path.suffix.lower() == ".gdb":
        raise InputError.of("geodatabase_folder", option, path=path)
    if not path.is_file():
        raise InputError.of("no_such_file", option, path=path)
    return path


def _file_or_url(option: str, text: str | None, endings: tuple[str, ...]) -> Path | str | None:
    if text is None:
        return None
    if not text.partition("?")[0].lower().endswith(endings):
        raise InputError.of("wrong_file_type", option, text=text, endings=endings)
    return text if text.startswith(("http://", "https://")) else _file(option, Path(text))


def _ranges(text: str) -> Path | str | None:
    return _file_or_url("--address-ranges", text, WEB_GIS_ENDINGS if "://" in text else GIS_ENDINGS)


def _refuse_taken(folder: Path, names: Iterable[str]) -> None:
    if taken := [name for name in names if os.path.lexists(folder / name)]:
        raise OutputError.of("folder_taken", folder=folder, names=taken)


def _copy(given: Iterable[Traversable], folder: Path) -> None:
    sources = sorted(given, key=lambda source: source.name)
    _refuse_taken(folder, [source.name for source in sources])
    made = []
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for source in sources:
            with (folder / source.name).open("xb") as file:
                made.append(folder / source.name)
                file.write(source.read_bytes())
    except OSError as error:
        for path in made:
            path.unlink()
        raise OutputError.of("folder_not_writable", folder=folder, reason=error.strerror) from error
