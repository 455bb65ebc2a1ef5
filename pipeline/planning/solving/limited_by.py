"""Says in two short sentences what holds the slack down, and what a trial showed would raise it.

A cause is named only where the direct bound proves it, or where easing it gained slack.
"""

from statistics import median
from typing import NamedTuple

from pipeline.messages import Message
from pipeline.planning.bound.direct_bound import Cut, CutDemand, cuts
from pipeline.planning.bound.relaxation import relax
from pipeline.planning.model.problem import Problem
from pipeline.planning.solving import remedies
from pipeline.planning.solving.capped_pods import own_caps
from pipeline.planning.solving.optimizer import Optimum
from pipeline.planning.solving.remedies import EASED_MINUTES, Remedy
from pipeline.planning.solving.search_budget import Effort

_NEAR = 1.0  # minutes


class Limit(NamedTuple):
    message: Message
    eased: Problem | None = None  # the change that it offers
    gain: int = 0


def limited_by(found: Optimum, effort: Effort) -> Limit:
    problem, relaxed = found.problem, relax(found.problem)
    every = cuts(relaxed)
    bounds = [CutDemand(relaxed, cut).bound() for cut in every]
    caps, tightest = own_caps(problem), every[bounds.index(min(bounds))]
    gap = min(*bounds, *caps.values()) - found.slack
    capping = min(caps.values()) <= min(bounds) + 0.01
    if capping:
        cause, own = _own_cap(problem, every[0], caps)
    else:
        cause = _stock(problem, tightest)
        own = list(remedies.stock_sooner(problem, tightest.at, cause))
    if gap <= _NEAR:
        proved = Message("limit_proved", cause=cause, chosen=bool(problem.choices))
        return _offer(found, own, effort) or Limit(proved)

    bottleneck = next((cut for cut in every[1:] if cut.at == found.bottleneck), None)
    if bottleneck:
        own = list(remedies.stock_sooner(problem, bottleneck.at, _stock(problem, bottleneck)))
    return (
        _offer(found, list(remedies.fleet_remedies(problem)), effort)
        or _offer(found, own, effort)
        or Limit(Message("limit_unknown", minutes=int(gap) + 1))
    )


def not_searched(slack: float, bound: float | None) -> Message:
    """For a plan from a file or from the paper's method."""
    return Message("limit_scenario" if bound is not None and bound - slack <= _NEAR else "limit_not_searched")


def _offer(found: Optimum, tried: list[Remedy], effort: Effort) -> Limit | None:
    if not (best := remedies.best_remedy(found, tried, effort)):
        return None
    remedy, gain = best
    return Limit(
        Message("limit_eased", cause=remedy.cause, change=remedy.change, minutes=gain), remedy.problem, gain
    )


def _own_cap(problem: Problem, first: Cut, caps: dict[str, float]) -> tuple[Message, list[Remedy]]:
    """Some PODs could have no more slack even with a vehicle each."""
    site = min(caps, key=caps.__getitem__)
    pod, tied = problem.pods[site], [one for one in caps if caps[one] <= caps[site] + _NEAR]

    def waits_at(one: str) -> str | None:
        for place in (one, problem.pods[one].base):
            unloaded = problem.receives_from_of(place) + problem.unload_minutes[place]
            if unloaded >= first.reached.get(place, 1e18) - 1e-6:
                return place
        return None

    if shut := list(dict.fromkeys(filter(None, map(waits_at, tied)))) if waits_at(site) else []:
        cause = Message("cause_receives_from", sites=shut, minute=min(map(problem.receives_from_of, shut)))
        return cause, [remedies.receiving_sooner(problem, shut, cause)]
    if all(problem.pods[one].has_needed_by for one in tied):
        soonest = min(problem.pods[one].opens - caps[one] for one in tied)
        cause = Message("cause_needed_by", sites=tied, minute=soonest)
        return cause, [
            remedies.hours_later(problem, tied, cause, Message("needed_later", minutes=EASED_MINUTES))
        ]
    able = [
        one for one in problem.fleet if one.base == pod.base and one.vehicles and problem.may_stop(one, site)
    ]
    reached = min(first.reached[one] for one in tied)
    if able[0].vehicle:
        return Message("cause_stock_left", sites=tied, minute=reached), []
    if (starts := min(one.shift_from for one in able)) > first.starts[pod.base]:
        sooner = [one for one in remedies.fleet_remedies(problem) if one.change.code == "shift_sooner"]
        return Message("cause_late_shift", site=site, minute=starts), sooner
    if pod.opens < median(one.opens for one in problem.pods.values()) and len(tied) == 1:
        cause = Message("cause_opens_early", site=site, opens=pod.opens, minute=reached)
    else:
        remote = len(tied) < len(caps) and reached >= median(first.reached[one] for one in caps)
        ldc = pod.base if pod.base != problem.depot and len(tied) == 1 else None
        if any(wave.at <= first.starts[pod.base] for wave in problem.bases[pod.base].own_stock):
            minutes = (first.reached[site] - first.starts[pod.base]) // 1
            cause = Message("cause_own_stock", base=pod.base, minutes=minutes, remote=remote, site=site)
        else:
            cause = Message(
                "cause_distance", minutes=(reached - first.at) // 1, ldc=ldc, remote=remote, sites=tied
            )
    change = Message("hours_later", sites=tied, minutes=EASED_MINUTES)
    return cause, [remedies.hours_later(problem, tied, cause, change)]


def _stock(problem: Problem, cut: Cut) -> Message:
    number = len({wave.at for wave in problem.waves if wave.at <= cut.at})
    before = sum(wave.regimens for wave in problem.supply(problem.depot) if wave.at < cut.at)
    if not before:
        return Message("cause_on_hand")
    replanned = any(group.vehicle for group in problem.fleet)
    return Message("cause_wave", wave=number, minute=cut.at, regimens=before, replanned=replanned)
