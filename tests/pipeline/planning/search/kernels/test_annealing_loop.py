"""The kernels keep their totals by small updates. These tests hold them to plain Python."""

import random

import numpy as np
import pytest

from pipeline.planning.model.checker import check_plan, vouch_for
from pipeline.planning.model.workload import workload
from pipeline.planning.search.cheapest_insertion import insertion_plan
from pipeline.planning.search.kernels.annealing_loop import FEAS_TOL, anneal, evaluate_at
from pipeline.planning.search.kernels.state import TOTAL
from pipeline.planning.search.state_conversion import to_plan, to_state
from pipeline.planning.search.vehicle_pool import Steadiness
from tests.problems import random_problem, with_rules


@pytest.mark.parametrize("steady", [None, Steadiness()], ids=["free", "steady"])
@pytest.mark.parametrize("seed", range(40))
def test_a_random_walk_stays_a_valid_plan_with_true_totals(seed, steady):
    rules = random.Random(seed).sample(["receives_from", "on_hand", "loose", "needed_by", "short"], seed % 3)
    problem = with_rules(random_problem(seed, most_pods=10), seed, rules)
    start = insertion_plan(problem, steady)
    target = vouch_for(problem, start) - 200
    state = to_state(problem, start, steady)
    c = state.control[0]
    c["random"], c["base_threshold"], c["minute_cost"], c["goal"], c["removal_share"] = (
        seed,
        50,
        1,
        -np.inf,
        0.02,
    )
    assert evaluate_at(state, target, 1.0) <= FEAS_TOL

    for _ in range(5):
        anneal(state, 20_000, 60.0, True)
        kept, plan = state.copy(), to_plan(problem, state)
        assert evaluate_at(state, target, 1.0) <= FEAS_TOL
        assert kept.outflow[: len(state.bases)] == pytest.approx(state.outflow[: len(state.bases)])
        assert vouch_for(problem, plan) >= target - 0.002
        work, visits = workload(problem, plan), state.visits[state.customers]
        assert work.steady or not steady
        if not problem.receives_from:
            assert kept.vehicle_evals["minutes"][TOTAL] == pytest.approx(60 * work.vehicle_hours, abs=0.05)
        made = (np.arange(visits.shape[1]) < state.site_evals["visits"][state.customers, None]) & (
            visits["trip"] >= 0
        )
        times = sorted(one.complete for one in check_plan(problem, plan).deliveries)
        assert np.sort(visits["complete"][made]) == pytest.approx(times, abs=0.002)
