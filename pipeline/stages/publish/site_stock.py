"""Each site's stock through the event, read from the ledger, so that no page works it out again."""

import math
from collections.abc import Iterable
from dataclasses import replace
from itertools import pairwise

from outputs.view_model import BaseStock, Line, PodStock
from pipeline.planning.ledger.replay import Ledger, replay
from pipeline.planning.model.checker import TOLERANCE
from pipeline.planning.model.plan import Event
from pipeline.stages.plan.build_problem import whole_problem
from pipeline.stages.plan.plan_stage import Planned


def ledger_of(planned: Planned) -> Ledger:
    """A plan made before the event is one with an empty log, at time zero."""
    return planned.scored.ledger or replay(whole_problem(planned), replace(planned.plan, event=Event(0)))


def pod_stock(ledger: Ledger, site: str) -> PodStock | None:
    """None for a POD that the sites table has closed, since the rate that it had is not known."""
    account, end = ledger.accounts.get(site), ledger.end
    if not account or not ledger.pods[site].rate_per_minute:
        return None
    shelf, demand = account.shelf(end), account.demand
    had = [(at, account.had_by(at)) for at in dict.fromkeys(at for at, _ in shelf)]
    steps = had[:1] + [one for before, one in pairwise(had) if one[1] != before[1]]
    ends = max(demand.runs_out(account.had), steps[-1][0]) if account.people_without else math.inf
    bends = sorted({*(at for one in demand.periods for at in one[:2])})
    return PodStock(
        shelf=_rounded(shelf),
        had=_rounded(steps),
        come=_rounded((at, demand.by(at)) for at in bends),
        dry=[(round(since, 3), round(until, 3)) for since, until in account.dry_spells(end)],
        ends=round(ends, 3) if math.isfinite(ends) else None,
    )


def base_stock(ledger: Ledger, base: str) -> BaseStock:
    # A trip may start a second before its stock is there, which the rules allow for rounding.
    changes = sorted(ledger.stock_changes(base), key=lambda one: one[0] - 2 * TOLERANCE * (one[1] > 0))
    corners, held, minute = [(0.0, 0.0)], 0.0, 0.0
    for at, change in changes:
        minute = max(minute, at)
        corners += [(minute, held), (minute, held := held + change)]
    at_first = sum(regimens for _, regimens in ledger.problem.bases[base].own_stock)
    gone = sum(one.regimens for one in ledger.event.written_off if one.site == base)
    return BaseStock(
        shelf=_rounded((at, max(held, 0)) for at, held in corners),
        at_first=at_first,
        received=sum(one.regimens for one in ledger.receipts[base]) - at_first,
        found=round(sum(amount for _, amount in ledger.recounts[base])),
        written_off=gone + sum(one.written_off for one in ledger.started if one.issued.base == base),
    )


def _rounded(corners: Iterable[tuple[float, float]]) -> Line:
    """Without repeats, since the map holds a line for every site of a state."""
    found: Line = []
    for minute, regimens in corners:
        if [corner := (round(float(minute), 3), round(float(regimens), 1))] != found[-1:]:
            found.append(corner)
    return found
