"""Lookups on the state: a trip's stops, the trips near a site or a time, and a round's crews."""

import numpy as np

from pipeline.planning.jit import inner
from pipeline.planning.search.kernels.state import NONE, State


@inner
def stop_of(s: State, trip: int, site: int) -> int:
    for stop in range(s.trips[trip].length):
        if s.stops[trip, stop].site == site:
            return stop
    return NONE


@inner
def mark_stops(s: State, trip: int) -> bool:
    """Mark the sites of a trip as seen, and note their units. False if one is there twice."""
    c = s.control[0]
    c.stamp += 1
    for stop in range(s.trips[trip].length):
        site_eval = s.site_evals[s.stops[trip, stop].site]
        if site_eval.seen == c.stamp:
            return False
        site_eval.seen, site_eval.scratch = c.stamp, s.stops[trip, stop].units
    return True


@inner
def trip_near(s: State, site: int, minute: float) -> int:
    """The trip that calls at a site nearest to a given time, if any does."""
    best, least = NONE, np.inf
    for index in range(s.site_evals[site].visits):
        visit = s.visits[site, index]
        if visit.trip != NONE and abs(visit.complete - minute) < least:
            best, least = visit.trip, abs(visit.complete - minute)
    return best


@inner
def last_before(s: State, vehicle: int, minute: float) -> int:
    """The vehicle's last trip to start before a given time, or else the head of its list."""
    trip = vehicle
    while s.trips[trip].after != NONE and s.trips[s.trips[trip].after].start < minute:
        trip = s.trips[trip].after
    return trip


@inner
def round_of(s: State, trip: int) -> int:
    """The row of the round that a trip, or a vehicle's head, follows."""
    return int(s.vehicles[s.trips[trip].vehicle].lead)


@inner
def next_on_round(s: State, trip: int) -> int:
    """The trip after this one, or after this head, going on to the crews that relieve its vehicle."""
    while s.trips[trip].after == NONE:
        trip = s.vehicles[s.trips[trip].vehicle].relief
        if trip == NONE:
            return NONE
    return int(s.trips[trip].after)


@inner
def crew_at(s: State, lead: int, minute: float) -> int:
    """Of the vehicles that share a round, the one whose shift this is."""
    while s.vehicles[lead].relief != NONE and minute >= s.vehicles[lead].shift_until:
        lead = s.vehicles[lead].relief
    return lead


@inner
def alone(s: State, vehicle: int) -> bool:
    """Whether it shares its round with no other crew."""
    return bool(s.vehicles[vehicle].lead == vehicle and s.vehicles[vehicle].relief == NONE)
