"""Starts a scenario in a folder. Nothing is overwritten, and a failure leaves nothing behind."""

import os
import tempfile
from collections.abc import Iterable, Sequence
from importlib.resources import files
from importlib.resources.abc import Traversable
from pathlib import Path

from pipeline.errors import InputError, OutputError
from pipeline.phrases import choose_from, listing
from pipeline.progress import CommandOutput, Progress, RunLog
from pipeline.scenario.schema import GIS_ENDINGS, ROAD_ENDINGS, UNFILLED, WEB_GIS_ENDINGS
from pipeline.scenario.site_columns import COLUMNS


def write_example(folder: Path) -> Path:
    """Copy the bundled example, and give the path of its scenario."""
    _copy(files("podroute_config").joinpath("example").iterdir(), folder)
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
    progress: Progress | None = None,
) -> CommandOutput:
    from pipeline.stages.load.starter_scenario import Start, draft_scenario

    _refuse_taken(folder, ["scenario.toml", "sites.csv"])
    if boundaries and not counties:
        raise InputError.at("--boundaries", "is where --county is looked up", "add --county")
    start = Start(
        _file("--sites", sites),
        dict(map(_column, columns)),
        _file_or_url("--osm", osm, ROAD_ENDINGS),
        counties,
        _file_or_url("--boundaries", boundaries, GIS_ENDINGS),
        population and _file("--population", population),
        list(filter(None, map(_ranges, address_ranges))),
    )
    log = RunLog(progress)
    with tempfile.TemporaryDirectory() as draft:
        lines = draft_scenario(start, Path(draft), folder, log, offline=offline)
        _copy(Path(draft).iterdir(), folder)
    scenario = folder / "scenario.toml"
    lines += [
        f'Next, replace each "{UNFILLED}" in {scenario}, and see that sites.csv has the depot. Then:',
        f'  podroute run "{scenario}" --out "{folder / "out"}"',
    ]
    return CommandOutput(lines, log.warnings)


def _column(text: str) -> tuple[str, str]:
    column, equals, heading = (part.strip() for part in text.partition("="))
    if not equals:
        raise InputError.at("--column", f'"{text}" has no =', "write it as name=FAC_NAME")
    if column not in (*COLUMNS, "sheet"):
        raise InputError.at("--column", f'"{column}" is not a column', choose_from(column, COLUMNS))
    return column, heading


def _file(option: str, path: Path) -> Path:
    if path.is_dir() and path.suffix.lower() == ".gdb":
        raise InputError.at(
            option, f"{path} is a file geodatabase, which is a folder", "zip it, and name the zip file"
        )
    if not path.is_file():
        raise InputError.at(option, f"there is no file at {path}", "check its name and folder")
    return path


def _file_or_url(option: str, text: str | None, endings: tuple[str, ...]) -> Path | str | None:
    if text is None:
        return None
    if not text.partition("?")[0].lower().endswith(endings):
        raise InputError.at(
            option, f'"{text}" is not the right kind of file', f"give one of {', '.join(endings)}"
        )
    return text if text.startswith(("http://", "https://")) else _file(option, Path(text))


def _ranges(text: str) -> Path | str | None:
    return _file_or_url("--address-ranges", text, WEB_GIS_ENDINGS if "://" in text else GIS_ENDINGS)


def _refuse_taken(folder: Path, names: Iterable[str]) -> None:
    if taken := [name for name in names if os.path.lexists(folder / name)]:
        raise OutputError(
            f"{folder} already holds {listing(taken)}, so nothing was written; choose another folder"
        )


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
        raise OutputError(f"{folder} cannot be written ({error.strerror}); choose another folder") from error
