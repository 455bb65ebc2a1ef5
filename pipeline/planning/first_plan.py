"""PyVRP routes, a departure after each wave, and the best quantities for those trips."""

from collections.abc import Callable

from pipeline.planning.paper.builder import Builder, Choice, Recipe
from pipeline.planning.plan import Plan
from pipeline.planning.problem import Problem
from pipeline.planning.quantities import best_cases, improve_quantities
from pipeline.planning.slots import Slots

_LIMITS = (90, 120, 150, 180, 240, 300)


def first_plan(problem: Problem, seed: int, progress: Callable[[float], None]) -> Plan:
    builder = Builder(problem, seed, reload=True)
    scored = []
    for done, limit in enumerate(_LIMITS):
        progress(done / len(_LIMITS))
        choice = Choice("single-pure", limit)
        slots = Slots(problem, builder.build(Recipe(choice, choice)))
        scored.append((slots.slack(best_cases(slots, exact=False)), slots.plan))
    return improve_quantities(problem, max(scored, key=lambda pair: pair[0])[1])
