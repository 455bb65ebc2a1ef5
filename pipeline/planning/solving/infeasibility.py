"""Says why there is no plan, and whether that is proved."""

import math
from collections.abc import Callable, Sequence

from pipeline.errors import NoPlanError
from pipeline.phrases import count
from pipeline.planning.bound.direct_bound import Cut, CutDemand, cuts
from pipeline.planning.bound.relaxation import Relaxed
from pipeline.planning.bound.throughput_bound import throughputs
from pipeline.planning.model.problem import FleetGroup, Problem
from pipeline.planning.search.annealing_chain import NO_SLACK
from pipeline.planning.search.kernels.state import TOTAL, State
from pipeline.planning.search.state_conversion import trips_of
from pipeline.planning.search.vehicle_pool import vehicles_of
from pipeline.planning.solving.wording import Wording


class StuckError(NoPlanError):
    """The search has no valid plan. `reason` says why, in a scenario's own names and times."""

    def __init__(self, reason: Callable[[Wording], str], *, proved: bool) -> None:
        self.reason, self.proved = reason, proved
        super().__init__(self.worded(Wording()))

    def worded(self, words: Wording) -> str:
        verdict = (
            "no plan is possible" if self.proved else "no plan was found, though none is proved impossible"
        )
        return f"{verdict}: {self.reason(words)}"


class NotFoundError(StuckError):
    def __init__(self, problem: Problem, states: Sequence[State]) -> None:
        s, vehicles = min(states, key=lambda s: s.vehicle_evals["overtime"][TOTAL]), vehicles_of(problem)
        worst = int(s.vehicle_evals["overtime"][: len(vehicles)].argmax())
        minutes, group, names = s.vehicle_evals["overtime"][worst], vehicles[worst], list(problem.index)
        last = [
            names[site]
            for row in [*trips_of(s, worst)][-1:]
            for site in s.stops["site"][row, : s.trips["length"][row]]
        ]

        def reason(words: Wording) -> str:
            if minutes <= 0:
                return (
                    "the vehicles could not carry all the stock within their shifts. Add vehicles, or "
                    "lengthen a shift."
                )
            return (
                f'the nearest has a vehicle of "{group.name}" back from {words.sites(last)} '
                f"{count(math.ceil(minutes), 'minute')} after its shift ends, "
                f"at {words.when(group.shift_until)}. "
                "Add vehicles, or lengthen that shift."
            )

        super().__init__(reason, proved=False)


def refuse_impossible(problem: Problem, relaxed: Relaxed) -> None:
    if reason := _impossible(problem, relaxed):
        raise StuckError(reason, proved=True)


def _able(problem: Problem, site: str) -> list[FleetGroup]:
    base = problem.served_by(site)
    return [
        group
        for group in problem.fleet
        if group.base == base and group.vehicles and problem.may_stop(group, site)
    ]


def _impossible(problem: Problem, relaxed: Relaxed) -> Callable[[Wording], str] | None:
    wanting = [site for site in (*problem.ldcs, *problem.pods) if problem.need_of(site)]
    if barred := [site for site in wanting if not _able(problem, site)]:
        base = str(problem.served_by(barred[0]))
        here = [site for site in barred if problem.served_by(site) == base]
        if not any(group.base == base and group.vehicles for group in problem.fleet):
            return lambda words: (
                f"{words.site(base)} has no vehicle left for {words.sites(here)}. Add a [[fleet]] "
                "there, or change served_by."
            )
        return lambda words: (
            f"no vehicle at {words.site(base)} may stop at {words.sites(here)}. "
            "Add a group from that base to allowed_fleets, or change served_by."
        )
    if problem.spare < 0:
        return lambda _: f"the stock that can reach the PODs is {count(-problem.spare, 'regimen')} short."
    every = cuts(relaxed)
    for cut in every:
        if CutDemand(relaxed, cut).bound() == -math.inf:
            return _off_shift(
                problem, cut, [site for site in wanting if math.isinf(cut.reached[site])], cut is every[0]
            )
    for haul in throughputs(relaxed):
        if all(one.shift_until < math.inf for one in haul.fleet) and any(
            haul.overloaded(NO_SLACK, cut) for cut in every
        ):
            return lambda words, base=haul.base: (  # type: ignore[misc]
                f"the vehicles at {words.site(base)} cannot carry all that is needed before their "
                "shifts end. "
                "Add vehicles, or lengthen a shift."
            )
    return None


def _off_shift(problem: Problem, cut: Cut, unreached: list[str], ever: bool) -> Callable[[Wording], str]:
    """Nothing from this cut on can reach these sites, and what comes before it is too little."""
    sites = [site for site in unreached if problem.served_by(site) == problem.served_by(unreached[0])]
    ends = max(group.shift_until for site in sites for group in _able(problem, site))
    gate = min(map(problem.receives_from_of, sites))

    def reason(words: Wording) -> str:
        head = f"no vehicle that may stop at {words.sites(sites)} is on shift after {words.when(ends)}"
        if not ever:
            why = (
                f"what comes from {words.when(cut.at)} on cannot get there in time, and the rest is "
                "too little. Lengthen a shift, or "
                "bring that wave forward."
            )
        elif gate > cut.at:
            why = (
                f"none can unload there after the gate opens, at {words.when(gate)}, and be back by then. "
                "Lengthen a shift, or open the gate sooner."
            )
        else:
            why = "none can load, get there and be back by then. Lengthen a shift."
        return f"{head}, and {why}"

    return reason
