"""From a site's delivery times to its quantities, and from all quantities to the cost of a plan."""

import numpy as np

from pipeline.planning.jit import inner
from pipeline.planning.model.rules import dispensed, runs_out
from pipeline.planning.search.kernels.state import NONE, TOTAL, State

# A stop that has nothing left to bring counts as this many minutes late at most, since it can just go.
_EMPTY_STOP_MINUTES = 15.0
DUST = 1e-7


@inner
def sort_visits(s: State, site: int) -> None:
    for unsorted in range(1, s.accounts[site].visits):
        index = unsorted
        while index and s.visits[site, index].complete < s.visits[site, index - 1].complete:
            s.visits[-1, 0] = s.visits[site, index]
            s.visits[site, index] = s.visits[site, index - 1]
            s.visits[site, index - 1] = s.visits[-1, 0]
            index -= 1


@inner
def _wants(s: State, site: int) -> tuple[float, float]:
    """Put in each visit's `cases` what the site must have had before it, from trips that can change.

    Gives the minutes by which deliveries are late whatever they bring, and the cases that come too late.
    """
    c, facts, account = s.control[0], s.sites[site], s.accounts[site]
    count = account.visits - facts.promises
    late = held = shipped = promised = wanted = 0.0
    made = 0
    for index in range(account.visits):
        visit = s.visits[site, index]
        if facts.feeds != NONE:
            shipped += s.draws[facts.feeds, index]
            wanted = max(wanted, shipped - promised)
        elif visit.vehicle != NONE and made and facts.rate < np.inf:
            # With less than full grain whole cases are smoothed over, which lets small gains show.
            exact = dispensed(facts.rate, facts.dry_at, c.target + visit.complete - DUST) - promised
            wanted = max(wanted, c.grain * np.ceil(exact) + (1 - c.grain) * (exact + 0.5))
        elif visit.vehicle != NONE:
            due = runs_out(facts.rate, facts.dry_at, promised) - min(c.target, facts.excused)
            late += max(visit.complete - due - DUST, 0.0) * (1 + account.lateness_weight)
        if visit.trip == NONE:
            promised += visit.capacity
            continue
        wanted = max(wanted, held + (made > 0))
        most = facts.need - (count - made)  # every stop leaves a case
        if wanted > most + DUST:
            late += min((wanted - most) * c.case_minutes, _EMPTY_STOP_MINUTES)
        visit.cases = held = max(min(wanted, most), 0.0)
        made, wanted = made + 1, 0.0
    return late, max(wanted - facts.need, 0.0) * (facts.feeds != NONE)


@inner
def evaluate_site(s: State, site: int) -> None:
    """Give each delivery the least that keeps the target slack, and add the site to the totals.

    What does not fit a stop's room falls to the delivery before. What falls off the front is `short`.
    """
    c, facts, account = s.control[0], s.sites[site], s.accounts[site]
    late, missed = _wants(s, site)
    held, repeats, changes, after = facts.need, 0, 0, NONE
    for index in range(account.visits - 1, -1, -1):
        visit = s.visits[site, index]
        if visit.trip != NONE:
            visit.cases = min(held - visit.cases, visit.capacity)
            held -= visit.cases
            s.draws[facts.base, visit.epoch] += visit.cases
            if after != NONE:
                following = s.visits[site, after]
                repeats += following.epoch <= visit.epoch and following.cases + visit.cases <= visit.capacity
                changes += following.vehicle != visit.vehicle
            after = index
    account.short, account.late = held + missed, late
    s.draws[facts.base, 0] += account.short
    account.upkeep = c.repeat_cost * repeats + c.change_cost * changes
    s.duties[TOTAL].late += late
    s.duties[TOTAL].upkeep += account.upkeep


@inner
def evaluate_plan(s: State) -> tuple[float, float]:
    """The cost to minimise, and the part of it that comes of missing the target or breaking a rule.

    Both are in minutes of an average POD's dispensing.
    """
    c, total = s.control[0], s.duties[TOTAL]
    violation = s.epochs[0].weight * total.late + c.overtime_cost * total.overtime
    drawn = early = 0.0
    for index in range(len(s.epochs)):
        epoch = s.epochs[index]
        drawn += s.draws[0, index]
        early += drawn
        epoch.excess = (drawn - epoch.stock) * c.case_minutes
        violation += epoch.weight * max(epoch.excess, 0.0)
    wear = c.minute_cost * total.minutes + total.upkeep + c.stock_cost * early * c.case_minutes
    wear += c.vehicle_cost * total.called + c.news_cost * total.changes
    return violation + wear, violation
