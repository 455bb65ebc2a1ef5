from dataclasses import replace

from pipeline.planning.model.checker import check_plan
from pipeline.planning.model.problem import Wave
from pipeline.planning.search import initial_plans
from tests.pipeline.planning.bound.test_soundness import county


def test_a_first_plan_does_not_go_out_after_each_of_very_many_waves(monkeypatch):
    monkeypatch.setattr(initial_plans, "_MOST_STOPS", 50)
    problem = county(0)
    each = sum(pod.need for pod in problem.pods.values()) // 40 + 1
    problem = replace(problem, waves=tuple(Wave(10 * n, each) for n in range(40)))
    for plan in initial_plans.starting_plans(problem, 0, lambda: True):
        assert not check_plan(problem, plan).broken
        assert sum(len(trip.stops) for trip in plan.trips) <= 50
