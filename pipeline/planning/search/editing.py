"""The edits that moves are made of."""

import numpy as np

from pipeline.planning.compiling import inner
from pipeline.planning.search.journal import save_trip
from pipeline.planning.search.state import NONE, State
from pipeline.planning.search.timing import visit_of


@inner
def chance(s: State) -> float:
    """Uniform from 0 to 1, by a linear congruential step. Each state has its own stream."""
    c = s.control[0]
    c.random = c.random * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return float(np.int64(c.random >> np.uint64(11)) * 2.0**-53)


@inner
def below(s: State, limit: int) -> int:
    return int(chance(s) * limit)


@inner
def edit(s: State, trip: int) -> int:
    """Gives the row where the trip stands as it was."""
    saved = save_trip(s, trip)
    s.trips[trip].edited = s.control[0].move
    return saved


@inner
def splice(
    s: State, trip: int, at: int, removed: int, source: int, first: int, added: int, backwards: bool
) -> bool:
    """Replace some of an edited trip's stops with some from a saved row. False if they are too many."""
    this = s.trips[trip]
    length, shift = this.length + added - removed, added - removed
    if length > min(this.pallets, s.stops.shape[1]):
        return False
    kept = this.length - at - removed
    for step in range(kept):
        stop = this.length - 1 - step if shift > 0 else at + removed + step
        s.stops[trip, stop + shift] = s.stops[trip, stop]
    for step in range(added):
        s.stops[trip, at + step] = s.stops[source, first + (added - 1 - step if backwards else step)]
    this.length = length
    return True


@inner
def link(s: State, first: int, second: int) -> None:
    """Make one trip, or the head of a list, lead to another or to nothing."""
    save_trip(s, first)
    s.trips[first].after = second
    if second != NONE:
        save_trip(s, second)
        s.trips[second].before = first


@inner
def transfer(s: State, trip: int, previous: int) -> None:
    """Take a trip from its list, and put it after `previous` in another."""
    this, ahead = s.trips[trip], s.trips[previous]
    edit(s, trip)
    link(s, this.before, this.after)
    link(s, trip, ahead.after)
    link(s, previous, trip)
    this.vehicle, this.base, this.pallets, this.dock = ahead.vehicle, ahead.base, ahead.pallets, NONE


@inner
def _fullness(s: State, trip: int, stop: int) -> float:
    """The pallets that a stop last needed, less those it has."""
    c, this = s.control[0], s.stops[trip, stop]
    index = visit_of(s, this.site, trip)
    if index == NONE:
        return -0.5
    return float(s.visits[this.site, index].cases * c.case / c.pallet - this.pallets)


@inner
def fit_pallets(s: State, trip: int) -> None:
    """Share out the vehicle's pallets again: spare ones to the fullest stops, and back from the emptiest."""
    this = s.trips[trip]
    spare, wanted = this.pallets, 0
    for stop in range(this.length):
        spare -= s.stops[trip, stop].pallets
        wanted += s.sites[s.stops[trip, stop].site].most_pallets
    if wanted <= this.pallets:
        for stop in range(this.length):
            s.stops[trip, stop].pallets = s.sites[s.stops[trip, stop].site].most_pallets
        return
    while spare:
        step = 1 if spare > 0 else -1
        chosen, best = 0, -np.inf
        for stop in range(this.length):
            if 1 <= s.stops[trip, stop].pallets + step <= s.sites[s.stops[trip, stop].site].most_pallets:
                claim = step * _fullness(s, trip, stop)
                if claim > best:
                    chosen, best = stop, claim
        s.stops[trip, chosen].pallets += step
        spare -= step


@inner
def measure(s: State) -> float:
    """Work out the edited trips' lengths, and give the least by which any measure of them has grown."""
    c = s.control[0]
    minutes = outbound = waiting = 0.0
    for entry in range(c.saved_trips):
        trip = s.journal[1, entry]
        this, old = s.trips[trip], s.trips[trip + c.trips]
        if this.edited == c.move:
            home = here = s.bases[this.base].site
            clock, waited = s.bases[this.base].load * (this.length > 0), 0.0
            for stop in range(this.length):
                site = s.stops[trip, stop].site
                clock += s.travel[here, site] + s.sites[site].unload
                waited += clock * s.sites[site].urgency
                here = site
            this.outbound, this.waiting = clock, waited
            this.minutes = clock + s.travel[here, home] * (this.length > 0)
            minutes += this.minutes - old.minutes
            outbound += clock - old.outbound
            waiting += waited - old.waiting
    c.minutes += minutes
    return min(minutes, outbound, 0.5 * waiting)


@inner
def tidy(s: State) -> None:
    """Retire the trips that a move has emptied, and fit the pallets of the rest."""
    c = s.control[0]
    for entry in range(c.saved_trips):
        trip = s.journal[1, entry]
        this = s.trips[trip]
        if this.edited == c.move and this.length:
            fit_pallets(s, trip)
        elif this.edited == c.move:
            transfer(s, trip, c.unused)
