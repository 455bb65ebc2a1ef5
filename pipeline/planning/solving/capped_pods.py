"""Where a few PODs cap the slack whatever is done, holds them there and raises the rest."""

import math
from collections.abc import Callable, Collection
from dataclasses import replace
from statistics import median
from typing import NamedTuple

from pipeline.planning.bound.direct_bound import cuts, direct_bound
from pipeline.planning.bound.relaxation import relax
from pipeline.planning.model.problem import Problem
from pipeline.planning.model.timeline import dry_at
from pipeline.planning.solving.optimizer import CLOSED, Optimum
from pipeline.planning.solving.search_budget import Effort

_MOST_LEVELS = 4
_NEAR_MINUTES = 30  # a POD whose own cap is this near the slack is held with those that set it
_WORTH_MINUTES = 2
_FIRST_SHARE = 0.35  # of the effort, for a level that is likely to have another after it

Solve = Callable[[Problem, Effort, Optimum | None], Optimum]


class Levels(NamedTuple):
    whole: Optimum  # the most slack over every delivery, and its bound
    rest: Optimum  # a plan as good, for a problem in which some PODs are excused. It may be `whole`.


def own_caps(problem: Problem) -> dict[str, float]:
    """By POD: the most slack that its first delivery could have, or with a deadline its last."""
    relaxed = relax(problem)
    every = cuts(relaxed)

    def lasts(site: str, reached: float) -> float:
        """A settled delivery that a new one could get ahead of must wait its turn, and counts too."""
        pod = problem.pods[site]
        return dry_at(pod, sum(one.regimens for one in pod.promised if not one.counts or one.at <= reached))

    return {
        site: min(
            (relaxed.pods[site].dry_at if pod.has_needed_by else lasts(site, cut.reached[site]))
            - cut.reached[site]
            for cut in every
            if cut is every[0]
            or (
                pod.has_needed_by
                and (cut.stock + cut.own.get(pod.base, 0)) * problem.regimens_per_case < pod.need
            )
        )
        for site, pod in problem.pods.items()
    }


def under_a_rule(problem: Problem) -> list[str]:
    """The PODs that `receives_from`, `needed_by` or `allowed_fleets` may hold back."""
    return [
        site
        for site, pod in problem.pods.items()
        if pod.has_needed_by
        or site in problem.allowed_fleets
        or max(problem.receives_from_of(site), problem.receives_from_of(pod.base)) > 0
    ]


def level_by_level(
    problem: Problem, effort: Effort, solve: Solve, excusable: Collection[str], known: Optimum | None = None
) -> Levels:
    def likely(problem: Problem) -> bool:
        return bool(excusable and _held(problem, direct_bound(relax(problem)), excusable, 1))

    brief = likely(problem)
    whole = rest = solve(problem, effort.part(_FIRST_SHARE, _FIRST_SHARE) if brief else effort, known)
    for level in range(_MOST_LEVELS if excusable else 0):
        held = _held(rest.problem, rest.slack, excusable, _NEAR_MINUTES)
        pods = rest.problem.pods
        easier = replace(
            rest.problem,
            pods={**pods, **{site: replace(pods[site], excused=rest.slack - 1e-3) for site in held}},
        )
        if (
            not held
            or effort.interrupted.is_set()
            or direct_bound(relax(easier)) < rest.slack + _WORTH_MINUTES
        ):
            break
        brief = likely(easier) and level < _MOST_LEVELS - 1
        share = _FIRST_SHARE if brief else 1
        raised = solve(easier, effort.rest().part(share, share), rest._replace(problem=easier))
        if raised.slack < rest.slack + _WORTH_MINUTES:
            break
        rest = raised
    if brief and rest is whole and whole.bound - whole.slack > CLOSED:
        whole = rest = solve(problem, effort.rest(), whole)
    return Levels(whole, rest)


def _held(problem: Problem, slack: float, excusable: Collection[str], near: float) -> list[str]:
    """Those whose caps are near this slack, or nearer to it than to the usual cap. Never all of them."""
    caps = {site: cap for site, cap in own_caps(problem).items() if math.isinf(problem.pods[site].excused)}
    reach = max(near, (median(caps.values()) - slack) / 2 * (near > 1))
    held = [site for site in excusable if caps.get(site, math.inf) <= slack + reach]
    if len(held) == len(caps):
        held = [site for site in held if caps[site] <= min(caps.values()) + 1]
    return held if len(held) < len(caps) else []
