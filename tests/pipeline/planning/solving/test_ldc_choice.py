import math
from dataclasses import replace
from itertools import combinations

import pytest

from pipeline.planning.bound.prover import Prover
from pipeline.planning.bound.relaxation import any_choice
from pipeline.planning.model.checker import vouch_for
from pipeline.planning.solving.ldc_choice import best_plan
from pipeline.planning.solving.optimizer import optimize
from pipeline.planning.solving.search_budget import Effort
from tests.exact import optimum
from tests.problems import random_problem, ruled_problems, tiny_problems


def left_open(problem):
    pods = {
        site: replace(pod, optional_ldc=None if pod.base == "D" else pod.base)
        for site, pod in problem.pods.items()
    }
    return replace(problem, pods=pods)


def test_the_bound_holds_for_every_choice():
    checked = 0
    for seed, fixed in [*tiny_problems(range(90, 250)), *ruled_problems(range(250, 500))]:
        if free := list((problem := left_open(fixed)).choices):
            exact = max(
                optimum(one) if (one := problem.choosing(some)).spare >= 0 else -math.inf
                for n in range(len(free) + 1)
                for some in combinations(free, n)
            )
            if exact == -math.inf:
                continue
            # Told of a slack far too low, the prover will prove anything it can.
            prover = Prover(any_choice(problem))
            prover.set_incumbent([], exact - 30)
            prover.advance(3e7, lambda: False)
            assert prover.bound >= exact - 1e-6, seed
            checked += 1
    assert checked > 20


def test_a_choice_is_never_worse_and_often_better():
    gains = []
    for seed in range(14):
        fixed = random_problem(seed, most_pods=10)
        if fixed.ldcs:
            found = best_plan(left_open(fixed), 0, Effort(scale=0.03), lambda *_: None)
            assert vouch_for(found.problem, found.plan) == pytest.approx(found.slack)
            gains.append(found.slack - optimize(fixed, 0, Effort(scale=0.03), lambda *_: None).slack)
    assert min(gains) >= 0
    assert sum(gain > 1 for gain in gains) >= 2
