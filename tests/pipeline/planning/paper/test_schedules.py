"""With the paper's seven equal waves, each schedule does what its section 6 says."""

import numpy as np
import pytest

from pipeline.planning.paper.echelon import Echelon
from pipeline.planning.paper.schedules import SCHEDULES, RouteSummary

SHORT, LONG = RouteSummary([0], 100), RouteSummary([1], 200)


def loads(name, short, long):
    shares = np.array([short, long])
    level = Echelon("D", tuple(120.0 * n for n in range(len(short))), tuple(shares.sum(axis=0)), (), ())
    result = SCHEDULES[name].loads(level, shares, [SHORT, LONG])
    assert (result.max(axis=1) <= SCHEDULES[name].heaviest(shares)).all()
    return result.tolist()


@pytest.mark.parametrize(
    ("name", "short", "long"),
    [
        ("single-pure", [6] * 7, [12] * 7),
        ("double-pure", [6, 0, 12, 0, 12, 0, 12], [12, 0, 24, 0, 24, 0, 24]),
        ("double-modified", [6, 12, 0, 12, 0, 12, 0], [12, 0, 24, 0, 24, 0, 24]),
        ("double-hybrid", [0, 7, 7, 7, 7, 7, 7], [12, 0, 24, 0, 24, 0, 24]),
        ("all-at-once", [0] * 6 + [42], [0] * 6 + [84]),
        ("all-at-once-modified", [0] * 6 + [42], [0, 0, 0, 0, 84, 0, 0]),
    ],
)
def test_seven_equal_waves(name, short, long):
    assert loads(name, [6] * 7, [12] * 7) == [short, long]


def test_an_even_last_wave_gets_a_trip_of_its_own():
    assert loads("double-pure", [1, 2, 3, 4], [1, 1, 1, 1]) == [[1, 0, 5, 4], [1, 0, 2, 1]]


def test_a_route_goes_early_only_if_the_stock_is_there():
    assert loads("double-modified", [9, 9, 9], [1, 1, 1]) == [[9, 0, 18], [1, 0, 2]]


@pytest.mark.parametrize("name", SCHEDULES)
def test_one_wave(name):
    assert loads(name, [5], [7]) == [[5], [7]]
