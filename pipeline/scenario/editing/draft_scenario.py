"""Reads as much as is sound of a scenario with faults, since sites are placed before the fleet is known."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pipeline.messages import Findings, InputError, Message
from pipeline.scenario.loader import SheetReader, read_scenario, sites_table
from pipeline.scenario.scenario import Point, Scenario, Site
from pipeline.scenario.schema import Settings
from pipeline.scenario.sites.location_corrections import read_corrections
from pipeline.scenario.sites.site_rows import read_sites
from pipeline.scenario.tables.records import Table
from pipeline.scenario.tables.rows import Sheet
from pipeline.scenario.time.clock import Clock
from pipeline.scenario.toml_reader import read_settings, read_toml

_FOR_PLACING = ("sites", "columns", "roads", "geocoding", "services", "jurisdictions", "demand")


@dataclass(frozen=True, eq=False)
class Draft:
    path: Path
    written: dict[str, Any]  # the TOML as it stands
    timed: dict[str, Any]  # likewise, with clock times as durations
    sound: dict[str, Any]  # the sections with no fault
    clock: Clock | None
    sheets: list[Sheet]
    table: Table | None
    sites: list[Site]  # one for each of the table's records
    whole: Scenario | None  # if there is no fault
    faults: tuple[Message, ...]
    warnings: tuple[Message, ...]

    def for_placing(self) -> Scenario:
        """Fit for the geocode stage only, unless it is whole."""
        if self.whole:
            return self.whole
        if not self.sites or any(key not in self.sound for key in _FOR_PLACING):
            raise InputError(*self.faults)
        findings, corrections = Findings(), dict[str, Point]()
        for answers in self.sound["geocoding"].corrections:
            corrections |= read_corrections(answers, self.sites, findings)
        findings.raise_faults()
        settings, name = Settings.model_construct(**self.sound), self.sound.get("name") or ""
        return Scenario(name, self.path, (), settings, tuple(self.sites), self.clock, None, {}, corrections)


def read_draft(file: Path, read_places: SheetReader) -> Draft:
    """Raises only if the file is not TOML at all."""
    findings, verdict = Findings(), Findings()
    timed, sound, clock = read_settings(file, findings)
    sheets, table, sites, whole = list[Sheet](), None, list[Site](), None
    if "sites" in sound:
        with findings.collecting():
            sheets = read_places(sound["sites"], findings)
            table = sites_table(sheets, sound, findings)
            sites = read_sites(table, sound.get("dispensing"), clock, findings, estimated=True)
    with verdict.collecting():
        whole = read_scenario(file, read_places).with_enough_supply()
    warnings = whole.messages if whole else tuple(findings.warnings)
    written = read_toml(file, Findings())
    return Draft(
        file, written, timed, sound, clock, sheets, table, sites, whole, tuple(verdict.faults), warnings
    )
