"""A plan as the people who carry it out see it: its trips and stops, with their times and roads."""

from collections import Counter
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd

from geo.roads.directions import main_roads
from outputs.colors import PAST, SlackScale
from outputs.time_labels import Times
from outputs.view_model import CUT_SHORT, DONE, TO_DO, UNDER_WAY, Drive, MidEvent
from pipeline.planning.ledger.pod_account import HAIR
from pipeline.planning.ledger.replay import Ledger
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
    tours = [(trip.base, *(trip.sites[n] for n in _order(trip)), trip.base) for trip in planned.plan.trips]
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


def _order(trip: Trip) -> list[int]:
    """Its stops' places, as they are driven. A log may have them in another order than the sheet."""
    places = list(range(len(trip.stops)))
    return sorted(places, key=lambda place: trip.recorded[place]) if trip.recorded else places


def _departure(problem: Problem, trip: Trip) -> float:
    """An actual time may leave less than the usual time for loading."""
    return min([trip.start + problem.bases[trip.base].load_minutes, *trip.recorded])


class _Approach(NamedTuple):
    origin: str
    arrive: float
    wait: float  # at the gate


def _approaches(problem: Problem, trip: Trip) -> dict[int, _Approach]:
    """By each stop's place. History records only when it was complete."""
    times, found = times_of(problem, trip), {}
    left, here = _departure(problem, trip), trip.base
    for place in _order(trip):
        site, at = trip.sites[place], times.arrive[place]
        gate, arrive = problem.receives_from_of(site), max(at, left)
        if trip.recorded and abs(at - gate) < TOLERANCE:
            arrive = min(arrive, left + problem.drive(here, site))
        elif trip.recorded:
            gate = arrive
        found[place] = _Approach(here, round(arrive, 3), round(max(gate - round(arrive, 3), 0.0), 3))
        left, here = times.complete[place], site
    return found


def stops_table(
    planned: Planned, sites: pd.DataFrame, drives: Drives, scale: SlackScale, times: Times
) -> pd.DataFrame:
    """The rows of deliveries.csv, and more."""
    problem, made, table = planned.problem, planned.score.deliveries, planned.deliveries
    approaches = {trip: _approaches(problem, trip) for trip in planned.plan.trips}
    origins, arrivals, waits = map(
        list, zip(*(approaches[one.trip][one.stop - 1] for one in made), strict=True)
    )
    came = [drives[origin, one.site] for origin, one in zip(origins, made, strict=True)]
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
                "shipment": trip.shipment,
            }
        )
    return pd.DataFrame(rows)


def with_progress(
    trips: pd.DataFrame, stops: pd.DataFrame, ledger: Ledger, event: MidEvent, scale: SlackScale, times: Times
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """What is done is gray unless it was late, and a lost vehicle's trip ends when it was lost."""
    now, started = ledger.now + HAIR, {one.issued.shipment: one for one in ledger.started}
    changes = {one.shipment: one.change for one in (event.revision.news if event.revision else [])}

    def marked(table: pd.DataFrame, ends: str) -> pd.DataFrame:
        to_do = ~table["shipment"].isin(list(started))
        return table.assign(
            progress=np.select([to_do, table[ends] <= now], [TO_DO, DONE], UNDER_WAY),
            change=[changes.get(shipment, "") for shipment in table["shipment"]],
        )

    def past_color(table: pd.DataFrame) -> "pd.Series[str]":
        return table["color"].where(table["slack_minutes"] < 0, PAST)

    stops, trips = marked(stops, "complete_minute"), marked(trips, "back_minute")
    stops = stops.assign(color=stops["color"].where(stops["progress"] != DONE, past_color(stops)))
    least = stops[stops["progress"] != DONE].groupby("shipment")["slack_minutes"].min()
    remaining = trips["shipment"].map(least).astype(float)
    color = remaining.map(scale.color).where(trips["shipment"].isin(least.index), past_color(trips))
    lost_at = trips["shipment"].map({one.issued.shipment: one.lost_at for one in ledger.passages})
    last_stop = trips["shipment"].map(stops.groupby("shipment")["complete_minute"].max())
    back = trips["back_minute"].mask(np.isfinite(lost_at), np.maximum(lost_at, last_stop))
    return trips.assign(
        color=color,
        stroke=color,
        progress=trips["progress"].mask(lost_at <= now, CUT_SHORT),
        back_minute=back,
        back_time=back.map(times.iso),
        remaining_slack_minutes=remaining,
        written_off=[started[one].written_off if one in started else 0 for one in trips["shipment"]],
    ), stops
