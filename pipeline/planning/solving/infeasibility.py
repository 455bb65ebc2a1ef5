"""Says why there is no plan, and whether that is proved."""

import math
from collections.abc import Sequence

from pipeline.messages import Message, NoPlanError
from pipeline.planning.bound.direct_bound import Cut, CutDemand, cuts
from pipeline.planning.bound.relaxation import Relaxed
from pipeline.planning.bound.throughput_bound import throughputs
from pipeline.planning.model.problem import FleetGroup, Problem
from pipeline.planning.search.annealing_chain import NO_SLACK
from pipeline.planning.search.kernels.state import TOTAL, State
from pipeline.planning.search.state_conversion import trips_of
from pipeline.planning.search.vehicle_pool import vehicles_of


class StuckError(NoPlanError):
    """The search has no valid plan. `reason` says why."""

    def __init__(self, reason: Message, *, proved: bool) -> None:
        self.reason, self.proved = reason, proved
        super().__init__(Message("no_plan", reason=reason, proved=proved))

    def __reduce__(self) -> tuple[object, ...]:
        """Its constructor does not take its `args`, and a pool of processes must be able to hand it back."""
        return NoPlanError, self.args, vars(self)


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

        reason = Message(
            "shift_overrun", fleet=group.name, sites=last, minutes=math.ceil(minutes), until=group.shift_until
        )
        super().__init__(reason if minutes > 0 else Message("stock_not_carried"), proved=False)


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


def _impossible(problem: Problem, relaxed: Relaxed) -> Message | None:
    wanting = [site for site in (*problem.ldcs, *problem.pods) if problem.need_of(site)]
    if barred := [site for site in wanting if not _able(problem, site)]:
        base = str(problem.served_by(barred[0]))
        here = [site for site in barred if problem.served_by(site) == base]
        staffed = any(group.base == base and group.vehicles for group in problem.fleet)
        return Message("no_vehicle_allowed" if staffed else "no_vehicle_left", base=base, sites=here)
    if problem.spare < 0:
        return Message("stock_out_of_reach", regimens=-problem.spare)
    every = cuts(relaxed)
    for cut in every:
        if CutDemand(relaxed, cut).bound() == -math.inf:
            return _off_shift(
                problem, cut, [site for site in wanting if math.isinf(cut.reached[site])], cut is every[0]
            )
    for throughput in throughputs(relaxed):
        if all(one.shift_until < math.inf for one in throughput.fleet) and any(
            throughput.overloaded(NO_SLACK, cut) for cut in every
        ):
            return Message("shifts_too_short", base=throughput.base)
    return None


def _off_shift(problem: Problem, cut: Cut, unreached: list[str], ever: bool) -> Message:
    """Nothing from this cut on can reach these sites, and what comes before it is too little."""
    sites = [site for site in unreached if problem.served_by(site) == problem.served_by(unreached[0])]
    ends = max(group.shift_until for site in sites for group in _able(problem, site))
    if not ever:
        why = Message("wave_after_shift", minute=cut.at)
    elif (receives_from := min(map(problem.receives_from_of, sites))) > cut.at:
        why = Message("gate_after_shift", receives_from=receives_from)
    else:
        why = Message("too_far_for_shift")
    return Message("off_shift", sites=sites, until=ends, why=why)
