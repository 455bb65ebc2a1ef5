"""The kernels keep their totals by small updates. These tests hold them to plain Python."""

import numpy as np
import pytest

from pipeline.planning.model.checker import replay, vouch_for
from pipeline.planning.search.convert import to_plan, to_state
from pipeline.planning.search.kernels import MET, aim, anneal
from pipeline.planning.search.starts import starting_plans
from tests.problems import random_problem


@pytest.mark.parametrize("seed", range(40))
def test_a_random_walk_stays_a_valid_plan_with_true_totals(seed):
    problem = random_problem(seed, most_pods=10)
    start = starting_plans(problem, 0, lambda: True)[0]
    target = vouch_for(problem, start) - 200
    state = to_state(problem, start)
    state.control["random"], state.control["patience"], state.control["minute_cost"] = seed, 50, 1
    assert aim(state, target, 1.0) <= MET

    for _ in range(5):
        anneal(state, 20_000, 60.0, True)
        kept, plan = state.copy(), to_plan(problem, state)
        assert aim(state, target, 1.0) <= MET
        assert kept.draws[: len(state.bases)] == pytest.approx(state.draws[: len(state.bases)])
        assert vouch_for(problem, plan) >= target - 0.002
        assert kept.control["minutes"][0] == pytest.approx(
            sum(problem.timeline(t.base, t.sites)[1] for t in plan.trips)
        )
        times = [state.visits["complete"][site, : state.accounts["visits"][site]] for site in state.pickable]
        assert np.sort(np.concatenate(times)) == pytest.approx(
            sorted(d.complete for d in replay(problem, plan)), abs=0.002
        )
