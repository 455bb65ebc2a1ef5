"""Slack against workload, for free plans and for steady ones."""

from typing import NamedTuple

from pipeline.messages import Message, Progress, within
from pipeline.planning.model.problem import Problem
from pipeline.planning.model.workload import workload
from pipeline.planning.solving.enough_slack import Enough, least_work
from pipeline.planning.solving.optimizer import Optimum, SearchConfig
from pipeline.planning.solving.search_budget import Effort
from pipeline.planning.solving.solver import search_levels

SHARES = (0.95, 0.9, 0.8, 0.65, 0.5)  # of the most slack
_WORK = 0.45  # of the usual, since each plan starts from the one before


class TradeoffPoint(NamedTuple):
    steady: bool  # what was asked of the search
    share: float
    found: Optimum


def trade_off(problem: Problem, seed: int, effort: Effort, progress: Progress) -> list[TradeoffPoint]:
    """The steady plans, then the free ones, each from the most slack down."""
    options: list[TradeoffPoint] = []
    for steady in (True, False):
        name = Message("simplifying", steady=steady, share=None)
        config = SearchConfig(prove=not steady)
        most = found = search_levels(
            problem, seed, effort.part(1, 1), within(progress, name), config, steady=steady
        ).rest
        options.append(TradeoffPoint(steady, 1.0, most))
        for share in SHARES if most.slack > 0 else ():
            # A steady plan is a free plan too, and may be the better start.
            able = [
                one.found
                for one in options
                if one.found.slack >= share * most.slack and one.found.problem.pods == most.problem.pods
            ]
            start = min([found, *able], key=lambda one: workload(one.problem, one.plan).vehicle_hours)
            shown = within(progress, name.with_fields(share=share))
            found = least_work(
                most,
                Enough(share, True),
                seed,
                effort.part(1, _WORK),
                shown,
                start._replace(steady=most.steady),
            )
            options.append(TradeoffPoint(steady, share, found))
    return options
