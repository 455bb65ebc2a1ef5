"""The objective: a site's quantities from its delivery times, and a plan's cost from all quantities."""

import numpy as np

from pipeline.planning.jit import inner
from pipeline.planning.model.rules import dispensed, runs_out
from pipeline.planning.search.kernels.state import NONE, TOTAL, State

# A stop that has nothing left to bring counts as this many minutes late at most, since it can just go.
_EMPTY_STOP_MINUTES = 15.0
EPS = 1e-7


@inner
def sort_visits(s: State, site: int) -> None:
    for unsorted in range(1, s.site_evals[site].visits):
        index = unsorted
        while index and s.visits[site, index].complete < s.visits[site, index - 1].complete:
            s.visits[-1, 0] = s.visits[site, index]
            s.visits[site, index] = s.visits[site, index - 1]
            s.visits[site, index - 1] = s.visits[-1, 0]
            index -= 1


@inner
def _requirements(s: State, site: int) -> tuple[float, float]:
    """Put in each visit's `cases` what the site must have had before it, from trips that can change.

    Gives the minutes by which deliveries are late whatever they bring, and the cases that come too late.
    """
    c, data, site_eval = s.control[0], s.sites[site], s.site_evals[site]
    count = site_eval.visits - data.promises
    late = held = shipped = promised = wanted = 0.0
    made = 0
    for index in range(site_eval.visits):
        visit = s.visits[site, index]
        if data.feeds != NONE:
            shipped += s.outflow[data.feeds, index]
            wanted = max(wanted, shipped - promised)
        elif visit.vehicle != NONE and made and data.rate < np.inf:
            # With less than full integrality whole cases are smoothed over, which lets small gains show.
            exact = dispensed(data.rate, data.dry_at, c.target + visit.complete - EPS) - promised
            wanted = max(wanted, c.integrality * np.ceil(exact) + (1 - c.integrality) * (exact + 0.5))
        elif visit.vehicle != NONE:
            due = runs_out(data.rate, data.dry_at, promised) - min(c.target, data.excused)
            late += max(visit.complete - due - EPS, 0.0) * (1 + site_eval.lateness_weight)
        if visit.trip == NONE:
            promised += visit.capacity
            continue
        wanted = max(wanted, held + (made > 0))
        most = data.need - (count - made)  # every stop leaves a case
        if wanted > most + EPS:
            late += min((wanted - most) * c.case_minutes, _EMPTY_STOP_MINUTES)
        visit.cases = held = max(min(wanted, most), 0.0)
        made, wanted = made + 1, 0.0
    return late, max(wanted - data.need, 0.0) * (data.feeds != NONE)


@inner
def evaluate_site(s: State, site: int) -> None:
    """Give each delivery the least that keeps the target slack, and add the site to the totals.

    What does not fit a stop's capacity falls to the delivery before. What falls off the front is `short`.
    """
    c, data, site_eval = s.control[0], s.sites[site], s.site_evals[site]
    late, missed = _requirements(s, site)
    held, repeats, changes, after = data.need, 0, 0, NONE
    for index in range(site_eval.visits - 1, -1, -1):
        visit = s.visits[site, index]
        if visit.trip != NONE:
            visit.cases = min(held - visit.cases, visit.capacity)
            held -= visit.cases
            s.outflow[data.base, visit.epoch] += visit.cases
            if after != NONE:
                following = s.visits[site, after]
                repeats += following.epoch <= visit.epoch and following.cases + visit.cases <= visit.capacity
                changes += following.vehicle != visit.vehicle
            after = index
    site_eval.short, site_eval.late = held + missed, late
    s.outflow[data.base, 0] += site_eval.short
    site_eval.stop_cost = c.repeat_cost * repeats + c.handover_cost * changes
    s.vehicle_evals[TOTAL].late += late
    s.vehicle_evals[TOTAL].stop_cost += site_eval.stop_cost


@inner
def evaluate_plan(s: State) -> tuple[float, float]:
    """The cost to minimize, and the part of it that comes of missing the target or breaking a rule.

    Both are in minutes of an average POD's dispensing.
    """
    c, total = s.control[0], s.vehicle_evals[TOTAL]
    violation = s.epochs[0].weight * total.late + c.overtime_cost * total.overtime
    drawn = early = 0.0
    for index in range(len(s.epochs)):
        epoch = s.epochs[index]
        drawn += s.outflow[0, index]
        early += drawn
        epoch.excess = (drawn - epoch.stock) * c.case_minutes
        violation += epoch.weight * max(epoch.excess, 0.0)
    secondary = c.minute_cost * total.minutes + total.stop_cost + c.stock_cost * early * c.case_minutes
    secondary += c.vehicle_cost * total.used + c.disruption_cost * total.changes
    return violation + secondary, violation
