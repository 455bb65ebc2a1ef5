"""From a site's delivery times to its quantities, and from all quantities to the cost of a plan."""

import numpy as np

from pipeline.planning.compiling import inner
from pipeline.planning.search.state import NONE, State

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
def settle(s: State, site: int) -> None:
    """Give each delivery the least that keeps the target slack, and add the site to the totals.

    What does not fit a stop's pallets falls to the delivery before. What falls off the front is `short`.
    """
    c, facts, account = s.control[0], s.sites[site], s.accounts[site]
    count = account.visits
    late = held = shipped = 0.0
    changes = 0
    # First, in `cases`, what the site must have had before each delivery.
    for index in range(count):
        visit = s.visits[site, index]
        overdue = c.target + visit.complete - facts.opens - DUST
        if facts.feeds != NONE:
            shipped += s.draws[facts.feeds, index]
            wanted = shipped
        elif index:
            # With less than full grain whole cases are smoothed over, which lets small gains show.
            exact = facts.rate * overdue
            wanted = c.grain * np.ceil(exact) + (1 - c.grain) * (exact + 0.5)
        else:
            wanted = 0.0
            late += max(overdue, 0.0) * (1 + account.grudge)
        if index:
            wanted = max(wanted, held + 1)
            changes += visit.vehicle != s.visits[site, index - 1].vehicle
        most = facts.need - (count - index)  # every stop leaves a case
        if wanted > most + DUST:
            late += min((wanted - most) * c.case_minutes, _EMPTY_STOP_MINUTES)
        visit.cases = held = max(min(wanted, most), 0.0)

    held, repeats = facts.need, 0
    for index in range(count - 1, -1, -1):
        visit = s.visits[site, index]
        visit.cases = min(held - visit.cases, visit.room)
        held -= visit.cases
        s.draws[facts.base, visit.epoch] += visit.cases
        if index < count - 1:
            following = s.visits[site, index + 1]
            repeats += following.epoch <= visit.epoch and following.cases + visit.cases <= visit.room
    s.draws[facts.base, 0] += held
    account.short, account.late = held, late
    account.upkeep = c.repeat_cost * repeats + c.change_cost * changes
    c.late += late
    c.upkeep += account.upkeep


@inner
def price(s: State) -> tuple[float, float]:
    """The cost to minimise, and the part of it that comes of missing the target.

    Both are in minutes of an average POD's dispensing.
    """
    c = s.control[0]
    violation = s.epochs[0].weight * c.late
    drawn = early = 0.0
    for index in range(len(s.epochs)):
        epoch = s.epochs[index]
        drawn += s.draws[0, index]
        early += drawn
        epoch.excess = (drawn - epoch.stock) * c.case_minutes
        violation += epoch.weight * max(epoch.excess, 0.0)
    wear = c.minute_cost * c.minutes + c.upkeep + c.stock_cost * early * c.case_minutes
    return violation + wear, violation
