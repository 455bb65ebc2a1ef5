"""The minutes from every site to every other."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

from geo.geodesy import Floats, meters_between, middle, straight_line_minutes
from pipeline.messages import InputError, Message, RunLog
from pipeline.scenario.scenario import Scenario
from pipeline.stages.geocode.geocode_stage import Placed
from pipeline.stages.matrix.matrix_plausibility import matrix_warnings

if TYPE_CHECKING:
    from geo.roads.drive_times import Drives

_FAR_FROM_THE_REST_M = 1_500_000


@dataclass(frozen=True, eq=False)
class Travel:
    minutes: Floats  # in the order of the sites, to three decimals
    source: Literal["roads", "matrix", "straight_line"]
    note: Message  # what the times rest on, for people
    drives: "Drives | None" = None

    @property
    def snap_m(self) -> Floats | None:
        return self.drives.snaps.distance_m if self.drives else None

    @property
    def road_data_date(self) -> str | None:
        return (str(self.drives.network.date.item()) or None) if self.drives else None


@dataclass(frozen=True, eq=False)
class Timed(Placed):
    travel: Travel


def time_drives(placed: Placed, log: RunLog) -> Timed:
    return Timed(**vars(placed), travel=_travel(placed, log))


def _travel(placed: Placed, log: RunLog) -> Travel:
    scenario, sources, roads = placed.scenario, placed.sources, placed.scenario.settings.roads
    if scenario.given_minutes is not None:
        log.keep(*matrix_warnings(placed, scenario.given_minutes))
        return Travel(scenario.given_minutes.round(3), "matrix", Message("times_by_matrix", brief=False))

    points = placed.points
    assert points is not None, "without a matrix, geocoding places every site or ends the run"
    if not sources.named:
        _refuse_strays(scenario, points)
    if roads.straight_line_kph:
        log.keep(
            note := Message("times_by_straight_lines", kph=roads.straight_line_kph, factor=roads.time_factor)
        )
        minutes = straight_line_minutes(points, roads.straight_line_kph)
        return Travel((minutes * roads.time_factor).round(3), "straight_line", note)

    from pipeline.stages.matrix.road_drives import find_drives  # loads the GIS libraries

    drives = find_drives(scenario, points, sources, log)
    vehicle = {"height_m": roads.truck.height_m, "weight_t": roads.truck.weight_t}
    note = Message(
        "times_by_road", date=drives.network.date.item(), **vehicle, factor=roads.time_factor, brief=False
    )
    return Travel((drives.minutes * roads.time_factor).round(3), "roads", note, drives)


def _refuse_strays(scenario: Scenario, points: Floats) -> None:
    """With no roads to snap to yet, this is the only guard against a lost minus sign."""
    away = meters_between(points, middle(points))
    if faults := [
        Message("site_far_away", site.place, site=site, km=meters / 1000)
        for site, meters in zip(scenario.sites, away, strict=True)
        if meters > _FAR_FROM_THE_REST_M
    ]:
        raise InputError(*faults)
