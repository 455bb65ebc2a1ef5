from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp

from pipeline.messages.errors import NoPlanError
from pipeline.planning.model.checker import check_plan, vouch_for
from pipeline.planning.model.problem import FleetGroup
from pipeline.planning.paper.two_stage_builder import LevelSpec, Recipe, TwoStageBuilder
from pipeline.planning.paper.vehicle_routing import find_routes
from pipeline.planning.quantities.delivery_slots import Slots
from pipeline.planning.quantities.volume_improvement import best_cases, could_reach, improve_quantities
from tests.problems import FIVE_WAVES, TABLE_4, random_problem, table_plan


def optimum(problem, plan):
    """The best slack for these stops, straight from the rules: cases, pallets, then the slack."""
    stops = check_plan(problem, plan).deliveries
    size, case = len(stops), problem.regimens_per_case
    constraints = []

    def add(regimens=(), pallets=(), slack=0, low=-np.inf, high=np.inf):
        row = np.zeros(2 * size + 1)
        row[:size] = np.array(regimens or [0] * size) * case
        row[size:-1] = pallets or 0
        row[-1] = slack
        constraints.append(LinearConstraint(row, low, high))

    for stop in stops:
        this = [other is stop for other in stops]
        add(this, [-problem.regimens_per_pallet * flag for flag in this], high=0)
        if pod := problem.pods.get(stop.site):
            add([other.site == stop.site for other in stops], low=pod.need, high=pod.need)
            earlier = [other.site == stop.site and other.complete < stop.complete for other in stops]
            add([-flag / pod.rate_per_minute for flag in earlier], slack=1, high=pod.opens - stop.complete)
    for trip in plan.trips:
        add(pallets=[stop.trip is trip for stop in stops], high=plan.vehicles[trip.vehicle].pallets)
        balance = [
            (s.trip.base == trip.base and s.trip.start <= trip.start)
            - (s.site == trip.base and s.complete <= trip.start + 1e-6)
            for s in stops
        ]
        add(
            balance, high=sum(n for at, n in problem.waves if at <= trip.start and trip.base == problem.depot)
        )

    whole = [1] * 2 * size
    result = milp(
        [0] * 2 * size + [-1],
        constraints=constraints,
        integrality=[*whole, 0],
        bounds=Bounds([*whole, -np.inf]),
        options={"mip_rel_gap": 0},
    )
    return result.x[-1]


def test_the_papers_example_reaches_table_5():
    improved = improve_quantities(FIVE_WAVES, table_plan(TABLE_4))
    assert vouch_for(FIVE_WAVES, improved) == pytest.approx(1326.7, abs=0.05)
    assert [stop.regimens for stop in improved.trips[0].stops] == [17_778, 12_222]


def test_spare_stock_goes_out_early():
    improved = improve_quantities(FIVE_WAVES, table_plan(TABLE_4))
    third_trip = [d.slack for d in check_plan(FIVE_WAVES, improved).deliveries if d.trip.number == 3]
    assert third_trip == pytest.approx([1476.7] * 2, abs=0.5)


def test_quantities_match_an_integer_programme():
    tried = with_ldcs = needed_programme = 0
    for seed in range(300):
        problem = random_problem(seed, most_pods=4, most_waves=4, most_vehicles=2)
        if seed % 2:  # one small vehicle a base, which has to reload and is often full
            fleet = tuple(FleetGroup("van", base, 1, 3) for base in problem.bases)
            problem = replace(problem, fleet=fleet)
        with suppress(NoPlanError):
            choice = LevelSpec("single-pure", 120)
            plan = TwoStageBuilder(problem, partial(find_routes, seed=0), reload=True).build(
                Recipe(choice, choice)
            )
            slots = Slots(problem, plan)
            if len(slots.site) > 20:
                continue
            best, optional = optimum(problem, plan), slots.slack(best_cases(slots))
            slots.least = [1] * len(slots.site)  # keep every stop, as the programme does
            cases = best_cases(slots)
            assert vouch_for(problem, slots.filled(cases)) == pytest.approx(best, abs=0.005), seed
            assert could_reach(slots, best - 0.005), seed
            assert (
                vouch_for(problem, improve_quantities(problem, plan)) + 0.005 >= optional >= best - 0.005
            ), seed
            tried += 1
            with_ldcs += bool(problem.ldcs)
            needed_programme += slots.slack(best_cases(slots, exact=False)) < best - 0.01
    assert tried > 100
    assert with_ldcs > 20
    assert needed_programme > 0


def test_a_stop_is_kept_where_skipping_it_would_take_longer():
    travel = FIVE_WAVES.travel.copy()
    travel[0, 2] = 400
    problem = replace(FIVE_WAVES, travel=travel)
    assert set(Slots(problem, table_plan(TABLE_4)).least) == {1}
    assert set(Slots(FIVE_WAVES, table_plan(TABLE_4)).least) == {0}
