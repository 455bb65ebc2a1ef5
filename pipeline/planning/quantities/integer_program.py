"""An integer program for quantities, for when full vehicles defeat the just-in-time rule."""

from collections.abc import Mapping

import highspy
import numpy as np

from pipeline.planning.quantities.delivery_slots import Slots

# Effort is counted in nodes, not seconds, so that the answer is the same on any machine.
_MOST_NODES = 200


def solve_quantities(slots: Slots, slack: float) -> list[int] | None:
    """Cases by slot that reach this slack, or None if there are none or the node limit is reached."""
    return _solved(_program(slots, slack), len(slots.site))


def nearest_quantities(
    slots: Slots, slack: float, wanted: Mapping[int, tuple[int, float]]
) -> list[int] | None:
    """Likewise, as near as may be to the cases `wanted` of some slots, each with its weight."""
    solver, size = _program(slots, slack), len(slots.site)
    solver.setOptionValue("mip_rel_gap", 0.2)
    solver.setOptionValue("mip_max_nodes", 1)
    for slot, (cases, weight) in wanted.items():
        for sign in (1.0, -1.0):  # a column for how far over it is, and one for how far under
            solver.addCol(weight, 0, np.inf, 0, np.zeros(0, np.int32), np.zeros(0))
            solver.addRow(
                -np.inf,
                sign * cases,
                2,
                np.array([slot, solver.getNumCol() - 1], np.int32),
                np.array([sign, -1.0]),
            )
    return _solved(solver, size)


def _solved(solver: highspy.Highs, size: int) -> list[int] | None:
    solver.run()
    if solver.getInfo().primal_solution_status != highspy.kSolutionStatusFeasible:
        return None
    return [round(value) for value in solver.getSolution().col_value[:size]]


def _program(slots: Slots, slack: float) -> highspy.Highs:
    problem, size = slots.problem, len(slots.site)
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("mip_max_nodes", _MOST_NODES)

    # The first `size` columns are cases, and the rest are their pallets.
    most_cases = [slots.need[site] for site in slots.site]
    most_pallets = [problem.pallets_for(cases * problem.regimens_per_case) for cases in most_cases]
    solver.addVars(2 * size, np.array(slots.least * 2, float), np.array(most_cases + most_pallets, float))
    solver.changeColsIntegrality(2 * size, np.arange(2 * size, dtype=np.int32), np.ones(2 * size, np.uint8))

    def row(terms: dict[int, float], low: float = -np.inf, high: float = np.inf) -> None:
        solver.addRow(
            low, high, len(terms), np.array(list(terms), np.int32), np.array(list(terms.values()), float)
        )

    def within_stock(trips: list[int], arrived: dict[int, float], more: int = 0) -> None:
        """Only the last trip before each arrival of the base's own supply needs a row."""
        for stock, last in {slots.supplied[trip]: place for place, trip in enumerate(trips)}.items():
            loads = (slot for trip in trips[: last + 1] for slot in slots.of_trip[trip])
            row(dict.fromkeys(loads, 1.0) | dict.fromkeys(arrived, -1.0), high=stock + more)

    for slot in range(size):
        row({slot: 1, size + slot: -problem.regimens_per_pallet / problem.regimens_per_case}, high=0)
    for stops, group in zip(slots.of_trip, slots.groups, strict=True):
        row({slot if group.cases else size + slot: 1 for slot in stops}, high=group.cases or group.pallets)
    for site, need in slots.need.items():
        visits = slots.of_site[site]
        row(dict.fromkeys(visits, 1), need, need)
        for position, slot in enumerate(visits):
            earlier = dict.fromkeys(visits[:position], 1.0)
            if site in problem.pods:
                row(earlier, low=slots.required(slot, slack))
            else:
                within_stock(slots.leave_before(slot), earlier)
    for base, trips in slots.trips_from.items():
        within_stock(trips, {}, slots.need.get(base, 0))

    return solver
