from contextlib import suppress
from dataclasses import replace

import numpy as np
import pytest

from pipeline.messages.errors import NoPlanError
from pipeline.planning.model.checker import check_plan, vouch_for
from pipeline.planning.model.problem import FleetGroup, Pod, Wave
from pipeline.planning.paper.strategy_sweep import PaperMethod
from pipeline.planning.solving import optimizer
from pipeline.planning.solving.optimizer import CLOSED, optimize
from pipeline.planning.solving.search_budget import Effort
from tests.exact import optimum
from tests.problems import FIVE_WAVES, THREE_WAVES, random_problem, ruled_problems, tiny_problems

# Its bound stays far from its slack, so the search uses all the effort it is given.
HARD = random_problem(19, most_pods=14)


def best(problem, seed=0, **effort):
    result = optimize(problem, seed, Effort(**{"scale": 0.1} | effort), lambda *_: None)
    return result, vouch_for(problem, result.plan)


@pytest.mark.parametrize(("seed", "problem"), list(tiny_problems(range(90))))
def test_slack_and_bound_against_the_exact_optimum(seed, problem):
    exact = optimum(problem)
    result, slack = best(problem, scale=0.3)
    assert exact - CLOSED <= slack <= exact + 0.005
    assert result.bound >= exact - 1e-6


@pytest.mark.parametrize("problem", [pytest.param(one, id=name) for name, one in ruled_problems(range(110))])
def test_under_a_countys_rules_it_reaches_the_exact_optimum(problem):
    exact = optimum(problem)
    if exact == -np.inf:
        with pytest.raises(NoPlanError):
            best(problem, scale=0.02)
    else:
        assert exact - CLOSED <= best(problem, scale=0.2)[1] <= exact + 0.005


@pytest.mark.parametrize("seed", range(30))
def test_always_a_valid_plan_and_never_below_the_paper(seed):
    problem = random_problem(seed, most_pods=6)
    result, slack = best(problem)
    assert slack <= result.bound + 0.005
    with suppress(NoPlanError):
        paper = PaperMethod(problem, 0).best(lambda _: None).slack
        assert paper - CLOSED <= slack
        assert paper <= result.bound + 0.005


def test_the_papers_example_is_solved_and_proved():
    result, slack = best(FIVE_WAVES, scale=1)
    assert slack == pytest.approx(1326.67, abs=0.01)
    assert result.bound - slack < 0.1


def test_one_small_van_reloads_until_the_job_is_done():
    result, slack = best(replace(THREE_WAVES, fleet=(FleetGroup("van", "D", 1, 1),)))
    assert len(result.plan.trips) == 36
    assert slack <= result.bound + 0.005


def test_polishing_leaves_no_needless_trip():
    ample = replace(
        THREE_WAVES, waves=(Wave(0, 360_000), Wave(60, 1)), fleet=(FleetGroup("lorry", "D", 5, 30),)
    )
    result, slack = best(ample, scale=1)
    assert slack == 1380
    assert sorted(trip.sites for trip in result.plan.trips) == [("A",), ("B",)]


def test_spare_stock_raises_the_later_slacks():
    result, slack = best(FIVE_WAVES, scale=1)
    assert (
        min(d.slack for d in check_plan(FIVE_WAVES, result.plan).deliveries if d.trip.start >= 360)
        > slack + 25
    )


def test_a_seed_gives_one_plan_on_any_number_of_cores(monkeypatch):
    results = []
    for cores in (1, 7):
        monkeypatch.setattr(optimizer, "cores", lambda cores=cores: cores)
        results.append(best(HARD, seed=5)[0])
    assert results[0] == results[1]


def test_an_interrupted_search_gives_its_plan_so_far_and_a_valid_bound():
    effort, said = Effort(seconds=3600), []

    def progress(task, _share):
        said.append(task)
        if task.code == "searching":
            effort.interrupted.set()

    result = optimize(HARD, 0, effort, progress)
    assert vouch_for(HARD, result.plan) <= result.bound
    assert result.bound >= best(HARD)[1]
    assert any({"slack", "bound"} <= task.fields.keys() for task in said)


def test_the_clock_ends_a_search_with_a_time_limit(monkeypatch):
    ticks = iter(np.arange(0, 1e4, 0.01))
    monkeypatch.setattr(
        "pipeline.planning.solving.search_budget.time", type("Clock", (), {"monotonic": lambda: next(ticks)})
    )
    effort = Effort(seconds=10)
    result = optimize(HARD, 0, effort, lambda *_: None)
    assert vouch_for(HARD, result.plan) <= result.bound
    assert 0.85 < effort.spent() < 1.2


def test_with_negative_slack_no_pod_runs_dry_to_save_driving():
    # Nothing can reach FAR in time. One truck could serve both others, but the second would open dry.
    travel = np.array([[0, 10, 10, 200], [10, 0, 1, 200], [10, 1, 0, 200], [200, 200, 200, 0]], dtype=float)
    problem = replace(
        THREE_WAVES,
        pods=dict.fromkeys(["A", "B", "FAR"], Pod("D", 1, 45, 600)),
        unload_minutes=dict.fromkeys(["D", "A", "B", "FAR"], 15),
        travel=travel,
        fleet=(FleetGroup("truck", "D", 3, 10),),
    )
    result, slack = best(problem, scale=1)
    assert slack == pytest.approx(45 - 230)
    assert [d.site for d in check_plan(problem, result.plan).deliveries if d.slack < 0] == ["FAR"]
