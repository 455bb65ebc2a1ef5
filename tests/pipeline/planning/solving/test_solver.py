"""Enough slack, steady plans, and PODs that cap the slack."""

import random
from contextlib import suppress
from dataclasses import replace

import pytest

from pipeline.planning.model.checker import check_plan, vouch_for
from pipeline.planning.model.problem import FleetGroup
from pipeline.planning.model.workload import rounds, shared_pods, workload
from pipeline.planning.solving.enough_slack import Enough
from pipeline.planning.solving.infeasibility import StuckError
from pipeline.planning.solving.search_budget import Effort
from pipeline.planning.solving.solver import PlanOptions, Solver
from tests.pipeline.planning.bound.test_soundness import county
from tests.problems import RULES, random_problem, with_rules


def solved(problem, steady=False, enough=None, scale=0.03):
    return Solver(problem, 0, None, PlanOptions(steady, enough)).solve(
        "best", lambda *_: None, Effort(scale=scale)
    )


@pytest.mark.parametrize("seed", range(30))
def test_the_wishes_are_kept_under_any_rules(seed):
    rng = random.Random(seed)
    problem = with_rules(random_problem(seed, most_pods=8), seed, rng.sample(RULES, seed % 4))
    steady, enough = seed % 3 > 0, rng.choice([Enough(0.8, True), Enough(100)])
    with suppress(StuckError):
        found = solved(problem, steady, enough, 0.01)
        most = found.most.whole
        assert enough.of(most.slack) - 0.005 <= vouch_for(problem, found.plan) <= most.bound + 0.005
        if steady and not found.most.rest.steady.relays:
            assert set(shared_pods(problem, found.plan)) <= found.most.rest.steady.shared
            assert all(one is not None for one in rounds(problem, found.plan).values())
        return
    assert problem.allowed_fleets or any(group.shift_until < 1e9 for group in problem.fleet)


@pytest.mark.parametrize("steady", [False, True])
def test_less_slack_buys_less_work_and_idle_trucks_stay_at_home(steady):
    problem = county(3, (FleetGroup("truck", "D", 8, 12),))
    most, less = (workload(problem, solved(problem, steady, enough).plan) for enough in (None, Enough(300)))
    assert less.vehicle_hours < 0.8 * most.vehicle_hours
    assert less.vehicles_used < most.vehicles_used / 2 + 1
    assert less.steady or not steady


def test_only_the_pod_that_one_vehicle_cannot_keep_supplied_is_shared():
    problem = county(0, (FleetGroup("truck", "D", 9, 4),), centers=((60, 0),), spread=5)
    huge = replace(problem.pods["P0"], need=4000, rate_per_minute=4000 / 600)
    problem = replace(
        problem, pods=problem.pods | {"P0": huge}, waves=(problem.waves[0]._replace(regimens=5000),)
    )
    found = solved(problem, steady=True)
    assert shared_pods(problem, found.plan) == ["P0"]
    assert vouch_for(problem, found.plan) > 200


def test_a_round_passes_to_the_next_crew_where_one_shift_cannot_do():
    crews = (FleetGroup("day", "D", 3, 12, shift_until=520), FleetGroup("night", "D", 3, 12, shift_from=520))
    first, second = county(1).waves
    problem = replace(
        county(1, crews), waves=(first._replace(regimens=first.regimens * 3 // 2), second._replace(at=520))
    )
    found = solved(problem, steady=True)
    drivers = {}
    for trip in found.plan.trips:
        for site in trip.sites:
            drivers.setdefault((site, found.plan.vehicles[trip.vehicle].name), set()).add(trip.vehicle)
    assert found.most.rest.steady.relays
    assert {len(own) for own in drivers.values()} == {1}
    assert vouch_for(problem, found.plan) > solved(problem).most.whole.slack - 20


@pytest.mark.parametrize("enough", [None, Enough(0.95, True)])
@pytest.mark.parametrize("steady", [False, True])
def test_a_late_gate_or_an_early_deadline_drags_no_other_pod_down(steady, enough):
    free = county(2)
    urgent = replace(free.pods["P1"], rate_per_minute=float("inf"), opens=250)
    problem = replace(free, receives_from={"P0": 550}, pods=free.pods | {"P1": urgent})
    found = solved(problem, steady, enough, 0.06)
    score, share = check_plan(problem, found.plan), enough.amount if enough else 1
    assert 40 * share - 0.01 <= score.min_slack <= found.most.whole.bound + 0.005 < 40.1
    rest = min(one.slack for one in score.deliveries if one.site not in ("P0", "P1"))
    assert rest > share * (solved(free).most.whole.slack - 45)
