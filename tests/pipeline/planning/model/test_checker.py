from dataclasses import replace

import numpy as np
import pytest

from pipeline.planning.model.checker import check_plan, vouch_for
from pipeline.planning.model.plan import Plan, Stop, Trip
from pipeline.planning.model.problem import Base, FleetGroup, Pod, Problem, Wave
from tests.problems import FIVE_WAVES, TABLE_2, TABLE_4, TABLE_5, THREE_WAVES, table_plan

LORRIES, VAN = FleetGroup("lorry", "D", 2, 2), FleetGroup("van", "L", 1, 1)
# Every drive takes 10 minutes and all handling 5, so a first stop is complete 20 minutes after the start.
WITH_LDC = Problem(
    depot="D",
    bases={"D": Base(5), "L": Base(5)},
    pods={"A": Pod("D", 1, 100, 100), "B": Pod("L", 1, 100, 100)},
    unload_minutes=dict.fromkeys("DLAB", 5),
    travel=10 - 10 * np.eye(4),
    waves=(Wave(0, 200),),
    fleet=(LORRIES, VAN),
    regimens_per_pallet=100,
    regimens_per_case=10,
)
VALID = {"T1": ("D", 0, ("L", 100)), "T2": ("D", 0, ("A", 100)), "V": ("L", 20, ("B", 100))}


def score(problem=WITH_LDC, **changes):
    trips = {name: trip for name, trip in (VALID | changes).items() if trip}
    return check_plan(
        problem,
        Plan(
            tuple(
                Trip(v, 1, base, start, tuple(Stop(*s) for s in stops))
                for v, (base, start, *stops) in trips.items()
            ),
            {vehicle: VAN if vehicle == "V" else LORRIES for vehicle in trips},
        ),
    )


def test_table_2_gives_table_3_and_two_overlaps():
    result = check_plan(THREE_WAVES, table_plan(TABLE_2))
    assert [d.slack for d in result.deliveries] == pytest.approx(
        [1400, 1360, 1580, 1480, 1895, 1735, 1820, 1780, 2135, 2035]
    )
    assert [(b.rule, b.trip, b.amount) for b in result.broken] == [("overlap", 3, 5), ("overlap", 5, 5)]


@pytest.mark.parametrize(("table", "slack"), [(TABLE_4, 1300), (TABLE_5, 1326.7)])
def test_tables_4_and_5(table, slack):
    assert vouch_for(FIVE_WAVES, table_plan(table)) == pytest.approx(slack, abs=0.05)


def test_an_invalid_plan_is_never_vouched_for():
    with pytest.raises(AssertionError, match="before it is back"):
        vouch_for(THREE_WAVES, table_plan(TABLE_2))


def test_an_ldc_has_no_slack_of_its_own():
    result = score()
    assert not result.broken
    assert [d.slack for d in result.deliveries] == [None, 80, 60]
    assert result.tightest.site == "B"


@pytest.mark.parametrize(
    ("changes", "broken"),
    [
        ({"V": ("L", 19, ("B", 100))}, [("stock", "V", 100)]),
        ({"T2": ("D", -1, ("A", 100))}, [("stock", "T2", 100)]),
        ({"T1": ("D", 0, ("B", 100)), "V": None}, [("served_by", "T1", 100)]),
        ({"T2": ("D", 0, ("A", 95), ("A", 5))}, [("cases", "T2", 95), ("cases", "T2", 5)]),
        ({"T2": ("D", 0, ("A", 100), ("L", 0))}, [("cases", "T2", 0)]),
        ({"V": ("L", 20, ("B", 50), ("B", 50))}, [("capacity", "V", 1)]),
        ({"T2": ("D", 0, ("A", 90))}, [("need", None, 10)]),
        ({"T2": ("D", 0, ("A", 50)), "T3": ("D", 0, ("A", 50))}, [("fleet", None, 1)]),
        (
            {"T1": ("D", 0, ("L", 100), ("A", 100)), "V": None, "T2": ("L", 20, ("B", 100))},
            [("base", "T2", 1)],
        ),
    ],
)
def test_each_broken_rule_is_listed_once(changes, broken):
    assert [(b.rule, b.vehicle, b.amount) for b in score(**changes).broken] == broken


def test_a_spell_without_stock_is_one_fault_with_its_full_amount():
    late = replace(WITH_LDC, waves=(Wave(5, 200),))
    assert [(b.rule, b.amount) for b in score(late).broken] == [("stock", 200)]


def test_docks():
    one_dock = replace(WITH_LDC, bases={"D": Base(5, docks=1), "L": Base(5)})
    assert [(b.rule, b.amount) for b in score(one_dock, T2=("D", 3, ("A", 100))).broken] == [("docks", 2)]
    assert not score(one_dock, T2=("D", 5, ("A", 100))).broken


def test_of_two_deliveries_at_once_the_first_counts_neither():
    result = score(T1=("D", 0, ("A", 50), ("L", 100)), T2=("D", 0, ("A", 50)), V=("L", 35, ("B", 100)))
    assert sorted(d.slack for d in result.deliveries if d.site == "A") == [80, 130]
