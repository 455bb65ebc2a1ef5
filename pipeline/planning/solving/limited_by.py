"""Says in two short sentences what holds the slack down, and what a trial showed would raise it.

A cause is named only where the direct bound proves it, or where easing it gained slack.
"""

from statistics import median
from typing import NamedTuple

from pipeline.phrases import count
from pipeline.planning.bound.direct_bound import Cut, CutDemand, cuts
from pipeline.planning.bound.relaxation import relax
from pipeline.planning.model.problem import Problem
from pipeline.planning.solving import remedies
from pipeline.planning.solving.capped_pods import own_caps
from pipeline.planning.solving.optimizer import Optimum
from pipeline.planning.solving.remedies import EASED_MINUTES, Remedy
from pipeline.planning.solving.search_budget import Effort
from pipeline.planning.solving.wording import Wording

_NEAR = 1.0  # minutes


class Limit(NamedTuple):
    text: str
    eased: Problem | None = None  # the change that the text offers
    gain: int = 0


def limited_by(found: Optimum, words: Wording, effort: Effort) -> Limit:
    problem, relaxed = found.problem, relax(found.problem)
    every = cuts(relaxed)
    bounds = [CutDemand(relaxed, cut).bound() for cut in every]
    gap, tightest = min(bounds) - found.slack, every[bounds.index(min(bounds))]
    caps = own_caps(problem)
    capping = min(caps.values()) <= min(bounds) + 0.01
    if capping:
        cause, own = _own_cap(problem, every[0], caps, words)
    else:
        cause = _stock(problem, tightest, words)
        own = list(remedies.stock_sooner(problem, tightest.at, cause))
    if gap <= _NEAR:
        chosen = ", with the LDCs' PODs as chosen" * bool(problem.choices)
        return _offer(found, own, effort) or Limit(f"{cause} More vehicles would not help{chosen}.")

    pinch = next((cut for cut in every[1:] if cut.at == found.bottleneck), None)
    if pinch:
        own = list(remedies.stock_sooner(problem, pinch.at, _stock(problem, pinch, words)))
    return (
        _offer(found, list(remedies.fleet_remedies(problem, words)), effort)
        or _offer(found, own, effort)
        or Limit(
            "No one thing that was tried. Any number of vehicles would add at most "
            f"{count(int(gap) + 1, 'minute')}."
        )
    )


def not_searched(slack: float, bound: float | None) -> str:
    """For a plan from a file or from the paper's method."""
    if bound is not None and bound - slack <= _NEAR:
        return "The scenario itself: no plan has over a minute more."
    return "This plan's own trips. It was not searched for slack, so --strategy best may find more."


def _offer(found: Optimum, tried: list[Remedy], effort: Effort) -> Limit | None:
    if not (best := remedies.best_remedy(found, tried, effort)):
        return None
    remedy, gain = best
    return Limit(
        f"{remedy.cause} A trial with {remedy.change} gained {count(gain, 'minute')}.", remedy.problem, gain
    )


def _own_cap(
    problem: Problem, first: Cut, caps: dict[str, float], words: Wording
) -> tuple[str, list[Remedy]]:
    """Some PODs could have no more slack even with a vehicle each."""
    site = min(caps, key=caps.__getitem__)
    pod, tied = problem.pods[site], [one for one in caps if caps[one] <= caps[site] + _NEAR]

    def gate_of(one: str) -> str | None:
        places = (one, problem.pods[one].base)
        return next(
            (
                p
                for p in places
                if problem.receives_from_of(p) + problem.unload_minutes[p]
                >= first.reached.get(p, 1e18) - 1e-6
            ),
            None,
        )

    if gates := list(dict.fromkeys(filter(None, map(gate_of, tied)))) if gate_of(site) else []:
        opens = words.when(min(problem.receives_from[one] for one in gates))
        cause = (
            f"The gate{'s' * (len(gates) > 1)} at {words.sites(gates)}: nobody is there to unload "
            f"before {opens}."
        )
        return cause, [remedies.gates_sooner(problem, gates, cause)]
    them, soonest = words.sites(tied), words.when(min(problem.pods[one].opens - caps[one] for one in tied))
    if all(problem.pods[one].has_needed_by for one in tied):
        cause = f"The deadline at {them}: it cannot all be there before {soonest}."
        return cause, [
            remedies.hours_later(problem, tied, cause, f"the deadline {EASED_MINUTES} minutes later")
        ]
    able = [
        one for one in problem.fleet if one.base == pod.base and one.vehicles and problem.may_stop(one, site)
    ]
    if able[0].vehicle:
        reached = words.when(min(first.reached[one] for one in tied))
        cause = f"The stock left at {them}: no more can be there before {reached}."
        return cause, []
    if (starts := min(one.shift_from for one in able)) > first.starts[pod.base]:
        cause = (
            f"A late shift: no vehicle that may stop at {words.site(site)} starts before "
            f"{words.when(starts)}."
        )
        return cause, [one for one in remedies.fleet_remedies(problem, words) if "sooner" in one.change]
    lead = min(first.reached[one] for one in tied) - first.at
    if pod.opens < median(one.opens for one in problem.pods.values()) and len(tied) == 1:
        cause = (
            f"{them} opens early, at {words.when(pod.opens)}, and stock cannot be there before "
            f"{words.when(first.reached[site])}."
        )
    else:
        remote = len(tied) < len(caps) and lead + first.at >= median(first.reached[one] for one in caps)
        what = "The first deliveries" if not remote else "Remote PODs" if tied[1:] else "One remote POD"
        way = f", by way of {words.site(pod.base)}" * (pod.base != problem.depot and len(tied) == 1)
        cause = (
            f"{what}: stock takes at least {lead // 1:,.0f} minutes from the first wave to reach {them}{way}."
        )
    change = f"{'their' if tied[1:] else 'its'} hours {EASED_MINUTES} minutes later"
    return cause, [remedies.hours_later(problem, tied, cause, change)]


def _stock(problem: Problem, cut: Cut, words: Wording) -> str:
    number = len({wave.at for wave in problem.waves if wave.at <= cut.at})
    before = sum(wave.regimens for wave in problem.supply(problem.depot) if wave.at < cut.at)
    if not before:
        return "The stock on hand: it must carry the PODs until the first wave's deliveries arrive."
    more = " more" * any(group.vehicle for group in problem.fleet)  # than the PODs have in mid-event
    return (
        f"The stock before wave {number}, at {words.when(cut.at)}: {before:,}{more} regimens must "
        "carry the PODs "
        "until that wave's deliveries arrive."
    )
