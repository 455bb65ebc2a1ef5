"""A plan as the people who carry it out see it: its trips and stops, with their times and roads."""

from collections import Counter
from itertools import pairwise

import numpy as np
import pandas as pd

from geo.roads.directions import main_roads
from outputs.colors import PAST, SlackScale
from outputs.time_labels import Times
from outputs.view_model import CUT_SHORT, DONE, TO_DO, UNDER_WAY, Drive, MidEvent
from pipeline.planning.model.checker import TOLERANCE
from pipeline.planning.model.plan import Trip
from pipeline.planning.model.problem import Problem
from pipeline.planning.model.timeline import times_of
from pipeline.stages.plan.plan_stage import Planned

Drives = dict[tuple[str, str], Drive]


def distinct_waves(planned: Planned) -> list[tuple[float, int]]:
    stock: Counter[float] = Counter()
    for wave in planned.problem.waves:
        stock[wave.at] += wave.regimens
    return sorted(stock.items())


def wave_of(planned: Planned, start: float) -> int:
    """The number of the last wave before a trip starts."""
    return len({wave.at for wave in planned.problem.waves if wave.at <= start + TOLERANCE})


def drives_of(planned: Planned) -> Drives:
    """Each drive that the plan makes, from door to door."""
    index, travel, points = planned.problem.index, planned.travel, planned.points
    tours = [(trip.base, *trip.sites, trip.base) for trip in planned.plan.trips]
    pairs = {(a, b): (index[a], index[b]) for tour in tours for a, b in pairwise(tour)}
    if points is None or not travel.drives:
        return {
            pair: Drive(None if points is None else points[list(rows)], [], None)
            for pair, rows in pairs.items()
        }
    legs = travel.drives.legs(pairs.values())
    return {
        pair: Drive(
            np.vstack([points[a], legs[a, b].points, points[b]]),
            main_roads(legs[a, b]),
            sum(m for _, m in legs[a, b].roads) / 1000,
        )
        for pair, (a, b) in pairs.items()
    }


def _departure(problem: Problem, trip: Trip) -> float:
    """An actual time may leave less than the usual time for loading."""
    return min([trip.start + problem.bases[trip.base].load_minutes, *trip.recorded[:1]])


def _arrivals(problem: Problem, trip: Trip) -> list[tuple[float, float]]:
    """By stop: when it is reached, and the wait at its gate. History records only when it was complete."""
    times, found = times_of(problem, trip), []
    left, here = _departure(problem, trip), trip.base
    for site, at, complete in zip(trip.sites, times.arrive, times.complete, strict=True):
        gate, arrive = problem.receives_from_of(site), max(at, left)
        if trip.recorded and abs(at - gate) < TOLERANCE:
            arrive = min(arrive, left + problem.drive(here, site))
        elif trip.recorded:
            gate = arrive
        found.append((round(arrive, 3), round(max(gate - round(arrive, 3), 0.0), 3)))
        left, here = complete, site
    return found


def stops_table(
    planned: Planned, sites: pd.DataFrame, drives: Drives, scale: SlackScale, times: Times
) -> pd.DataFrame:
    """The rows of deliveries.csv, and more."""
    problem, made, table = planned.problem, planned.score.deliveries, planned.deliveries
    came = [drives[(one.trip.base, *one.trip.sites)[one.stop - 1], one.site] for one in made]
    reached = {trip: _arrivals(problem, trip) for trip in planned.plan.trips}
    arrivals, waits = map(list, zip(*(reached[one.trip][one.stop - 1] for one in made), strict=True))
    return table.join(sites.set_index("id")[["name", "address"]], on="site").assign(
        slack_minutes=table["slack_minutes"].astype(float),
        arrive_minute=arrivals,
        wait_minutes=waits,
        arrive_time=pd.Series(map(times.iso, arrivals)),
        complete_time=table["complete_minute"].map(times.iso),
        cases=table["regimens"] // problem.regimens_per_case,
        load_order=[len(one.trip.stops) - one.stop + 1 for one in made],
        roads=pd.Series([", ".join(drive.roads) or None for drive in came]),
        color=list(map(scale.color, table["slack_minutes"])),
    )


def trips_table(planned: Planned, stops: pd.DataFrame, scale: SlackScale, times: Times) -> pd.DataFrame:
    problem = planned.problem
    sums = {"slack_minutes": "min", "pallets": "sum", "wait_minutes": "sum"}
    totals = stops.groupby(["vehicle", "trip"]).agg(sums).to_dict("index")
    rows = []
    for trip in planned.plan.trips:
        total = totals[trip.vehicle, trip.number]
        start, color = round(float(trip.start), 3), scale.color(total["slack_minutes"])
        back = round(times_of(problem, trip).back, 3)
        rows.append(
            {
                "vehicle": trip.vehicle,
                "trip": trip.number,
                "base": trip.base,
                "start_minute": start,
                "slack_minutes": total["slack_minutes"],
                "stroke": color,
                "color": color,
                "wave": wave_of(planned, trip.start),
                "stops": len(trip.stops),
                "regimens": trip.regimens,
                "cases": trip.regimens // problem.regimens_per_case,
                "pallets": total["pallets"],
                "fleet": planned.plan.vehicles[trip.vehicle].name,
                "depart_minute": round(float(_departure(problem, trip)), 3),
                "back_minute": float(back),
                "wait_minutes": round(total["wait_minutes"], 3),
                "start_time": times.iso(start),
                "back_time": times.iso(back),
            }
        )
    return pd.DataFrame(rows)


def with_progress(
    trips: pd.DataFrame, stops: pd.DataFrame, event: MidEvent, times: Times
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """What has started is grey unless it is late, and a lost vehicle's last trip ends when it was lost."""
    news = event.revision.news if event.revision else []
    changes = {(one.vehicle, one.trip): one.change for one in news}

    def marked(table: pd.DataFrame, ends: str) -> pd.DataFrame:
        started = table["start_minute"] < event.now
        return table.assign(
            progress=np.select([~started, table[ends] <= event.now], [TO_DO, DONE], UNDER_WAY),
            change=[changes.get(key, "") for key in zip(table["vehicle"], table["trip"], strict=True)],
            color=table["color"].mask(started & ~(table["slack_minutes"] < 0), PAST),
        )

    trips = marked(trips, "back_minute")
    lost_at = trips["vehicle"].map(event.lost).astype(float)
    cut = lost_at < trips["back_minute"]
    trips = trips.assign(
        stroke=trips["color"],
        progress=trips["progress"].mask(cut, CUT_SHORT),
        back_minute=(back := trips["back_minute"].mask(cut, lost_at)),
        back_time=back.map(times.iso),
    )
    return trips, marked(stops, "complete_minute")
