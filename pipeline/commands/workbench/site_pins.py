"""Step 2: the sites whose places are in doubt, and the planner's answers."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from pipeline.commands.shared_stages import prepare
from pipeline.commands.workbench.page_messages import PageMessage, for_page
from pipeline.commands.workbench.workspace import Workspace
from pipeline.messages import Findings, InputError, OnProgress, RunLog
from pipeline.scenario.editing.draft_scenario import Draft
from pipeline.scenario.editing.editable_cells import cells_of
from pipeline.scenario.editing.pasted_point import typed_point
from pipeline.scenario.scenario import Point, Site
from pipeline.scenario.site_columns import site_layout
from pipeline.scenario.tables.records import read_table
from pipeline.scenario.tables.sheet_reader import read_sheets
from pipeline.stages.geocode.geocode_stage import Placed
from pipeline.stages.geocode.street_search import StreetMap, street_map
from pipeline.stages.publish.live_map import ground_of
from pipeline.stages.publish.workbench_files import save_cells

_HEADINGS = ("id", "name", "address", "latitude", "longitude")
# Of sites that have a place, the least sure first. Typed coordinates are in doubt only when far out.
_BY_DOUBT = ("coordinates", "street", "osm_facility", "nominatim", "census", "interpolation", "address_range")


class Pin(NamedTuple):
    id: str
    name: str
    kind: str
    address: str
    point: Point | None
    doubt: str
    candidates: list[tuple[str, Point]]
    checked: bool  # in the workbench, so it can be taken back


@dataclass(frozen=True, eq=False)
class Places:
    placed: Placed
    pins: list[Pin]  # the worst first
    warnings: list[PageMessage]
    ground: dict[str, Any]  # for the map to draw under them

    @cached_property
    def streets(self) -> StreetMap:
        return street_map(self.placed.sources)


def find_places(space: Workspace, scenario: Draft, progress: OnProgress) -> Places:
    log = RunLog(on_progress=progress)
    placed, checked = (
        prepare(scenario.for_placing(), log, "geocode", offline=space.offline),
        _answers(space),
    )

    def worst_first(row: int) -> tuple[bool, bool, bool, int]:
        site, match = placed.scenario.sites[row], placed.placements[row]
        rank = _BY_DOUBT.index(match.method) if match.method in _BY_DOUBT else len(_BY_DOUBT)
        return not match.doubt, match.point is not None, site.kind == "pod", rank

    pins = []
    for row in sorted(range(len(placed.placements)), key=worst_first):
        site, match = placed.scenario.sites[row], placed.placements[row]
        nearby = [(one.text, one.point) for one in match.candidates]
        mine = site.id in checked and match.method == "corrections"
        pins.append(Pin(site.id, site.name, site.kind, site.address, match.point, match.doubt, nearby, mine))
    at_sites = {site.place for site in placed.scenario.sites}
    others = [
        one
        for one in (*placed.faults, *log.warnings)
        if one.place not in at_sites and one.code != "places_in_doubt"
    ]
    return Places(
        placed,
        pins,
        for_page(others, scenario),
        ground_of(placed, log),
    )


def read_point(text: str) -> Point:
    """Coordinates as a map or a GIS copies them."""
    if (point := typed_point(text)) is None:
        raise InputError.of("bad_point", text=text[:60])
    return point


def pin_site(space: Workspace, scenario: Draft, site_id: str, point: Point | None) -> None:
    """Settles where a site is. With None, that answer is taken back."""
    site = next((one for one in scenario.sites if one.id == site_id), None)
    if site is None or (point and not (abs(point[0]) <= 180 and abs(point[1]) <= 90 and any(point))):
        raise InputError.of("bad_request")
    answers = _answers(space)
    if point:
        degrees = {"latitude": f"{point[1]:.6f}", "longitude": f"{point[0]:.6f}"}
        answers[site.id] = answers.get(site.id, {}) | _known_by(site) | degrees
    else:
        answers.pop(site.id, None)
    _save(space, scenario, answers)


def keep_pins_true(space: Workspace, before: Draft, after: Draft) -> bool:
    """An answer goes when its site is removed or given another place, and follows a change of name."""
    answers, was = _answers(space), {site.id: (site.address, site.lonlat) for site in before.sites}
    kept = {
        site.id: answers[site.id] | _known_by(site)
        for site in after.sites
        if site.id in answers and was.get(site.id) == (site.address, site.lonlat)
    }
    if changed := bool(after.sites) and kept != answers:
        _save(space, after, kept)
    return changed


def _known_by(site: Site) -> dict[str, str]:
    return {"id": site.id, "name": site.name, "address": site.address}


def _answers(space: Workspace) -> dict[str, dict[str, str]]:
    """By site: its row, with any columns that the planner has added."""
    if not space.pins.exists():
        return {}
    findings = Findings()
    sheets = read_sheets(space.pins, findings)
    table = read_table(sheets, site_layout({}), findings)
    findings.raise_faults()
    headings, rows, _ = cells_of(sheets, table)
    ours = {heading: column for column, heading in table.columns.items() if column in _HEADINGS}
    answers = [dict(zip((ours.get(one, one) for one in headings), row, strict=True)) for row in rows]
    return {answer.get("id", ""): answer for answer in answers}


def _save(space: Workspace, scenario: Draft, answers: Mapping[str, Mapping[str, str]]) -> None:
    headings = list(dict.fromkeys([*_HEADINGS, *(one for answer in answers.values() for one in answer)]))
    save_cells(space.pins, headings, [[row.get(one, "") for one in headings] for row in answers.values()])
    given = scenario.written.get("geocoding", {}).get("corrections", [])
    named = given if isinstance(given, list) else [given]
    if named[-1:] != [space.pins.name]:  # the last file has the last word
        others = [name for name in named if name != space.pins.name]
        space.set_keys(
            [(["geocoding", "corrections"], [*others, space.pins.name] if others else space.pins.name)]
        )
