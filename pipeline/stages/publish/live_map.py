"""What `map.html` shows, for a page that shows it while the sites or the plan are still changing."""

import json
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Any

from geo.roads.drive_times import Drives, Leg
from outputs.map import map_parts
from outputs.map_data import map_data
from outputs.map_tiles import Tiles
from outputs.view_model import Content, Surroundings
from pipeline.messages import Message, RunLog
from pipeline.planning.model.timeline import times_of
from pipeline.planning.solving.solver import PlanOptions, Solved
from pipeline.scenario.scenario import Scenario
from pipeline.scenario.schema import Dispensing
from pipeline.stages.assign.assign_stage import Assigned
from pipeline.stages.geocode.geocode_stage import Placed
from pipeline.stages.plan.mid_event_limits import Figures
from pipeline.stages.plan.plan_stage import GIVEN, Planned
from pipeline.stages.plan.scored_plan import Scored
from pipeline.stages.publish.gis_layers import surroundings
from pipeline.stages.publish.page_content import gather
from pipeline.stages.publish.page_wording import times_on
from pipeline.stages.publish.result_tables import sites_table

__all__ = ["LiveMap", "ground_of", "map_parts", "trip_cards"]


@dataclass(frozen=True, eq=False)
class _RememberedDrives(Drives):
    """An edit changes only a few drives, so the rest are not traced again."""

    known: dict[tuple[int, int], Leg] = field(default_factory=dict)

    def legs(self, pairs: Iterable[tuple[int, int]]) -> dict[tuple[int, int], Leg]:
        wanted = list(pairs)
        if missing := [pair for pair in wanted if pair not in self.known]:
            self.known.update(super().legs(missing))
        return {pair: self.known[pair] for pair in wanted}


def _tiles(scenario: Scenario) -> Tiles:
    return Tiles.of(scenario.settings.services.tiles, scenario.settings.services.tiles_credit)


def _as_sent(content: Content, around: Surroundings) -> dict[str, Any]:
    """As `map.html` has it, where a named tuple is a list."""
    return dict(json.loads(json.dumps(map_data(content, around))))


def ground_of(placed: Placed, log: RunLog) -> dict[str, Any]:
    """The borders, roads and towns round the sites, without the sites. Their hours need not be known yet."""
    no_hours = Dispensing.model_construct(opens=0, closes=0)
    settings = placed.scenario.settings.model_copy(update={"dispensing": no_hours})
    placed = replace(placed, scenario=replace(placed.scenario, settings=settings))
    content = gather(placed, sites_table(placed), "", log)
    return _as_sent(content, surroundings(placed, content, _tiles(placed.scenario), log)) | {"sites": []}


class LiveMap:
    """Draws a plan that may break rules. Nothing that is written comes this way."""

    def __init__(self, assigned: Assigned, log: RunLog) -> None:
        if drives := assigned.travel.drives:
            assigned = replace(
                assigned, travel=replace(assigned.travel, drives=_RememberedDrives(**vars(drives)))
            )
        self._assigned, self._log = assigned, log
        self._around: Surroundings | None = None

    def data(self, scored: Scored) -> dict[str, Any] | None:
        """None where some site has no coordinates, or the plan is too far from its scenario to draw."""
        problem, plan, score, assigned = scored.problem, scored.plan, scored.score, self._assigned
        crewed = all(trip.vehicle in plan.vehicles for trip in plan.trips)
        delivers = score.deliveries if scored.ledger else score.tightest
        if assigned.points is None or not delivers or not crewed:
            return None
        planned = Planned(
            **vars(replace(assigned, assignment=assigned.assignment.as_in(problem))),
            solved=Solved(scored.left, scored.rest, GIVEN),
            scored=scored,
            tightest=score.tightest,
            min_slack=score.min_slack,
            most_slack=None,
            upper_bound=None,
            from_now=Figures(score.slack_from_now, None, None),
            limited_by=Message("limit_not_searched"),
            options=PlanOptions(),
            asked_for=GIVEN,
            seed=0,
        )
        content = gather(planned, sites_table(planned), "", self._log)
        self._around = self._around or surroundings(planned, content, _tiles(planned.scenario), self._log)
        return _as_sent(content, self._around)


def trip_cards(scenario: Scenario, scored: Scored) -> list[dict[str, Any]]:
    """Each trip that has not started, with its stops, with times as the papers give them."""
    backs = {trip: times_of(scored.problem, trip).back for trip in scored.plan.trips if not trip.recorded}
    times = times_on(scenario.clock, max(backs.values(), default=0))
    cards: dict[object, dict[str, Any]] = {
        trip: {"vehicle": trip.vehicle, "trip": trip.number, "shipment": trip.shipment, "stops": []}
        | {"start": times.label(trip.start), "back": times.label(back)}
        for trip, back in backs.items()
    }
    for one in (one for one in scored.score.deliveries if one.trip in cards):
        cases = one.regimens // scored.problem.regimens_per_case
        stop = {"site": one.site, "complete": times.label(one.complete), "cases": cases, "slack": one.slack}
        cards[one.trip]["stops"].append(stop)
    return list(cards.values())
