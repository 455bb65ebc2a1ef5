from dataclasses import replace

import numpy as np
import pytest

from pipeline.planning.bound.direct_bound import direct_bound
from pipeline.planning.bound.relaxation import relax
from tests.problems import FIVE_WAVES, THREE_WAVES


def test_with_ample_stock_the_furthest_pod_decides():
    assert direct_bound(relax(THREE_WAVES)) == pytest.approx(1440 - (15 + 30 + 15))


def test_a_small_first_wave_decides():
    # 30,000 regimens last two hours. The next wave comes at 180, and the rate-weighted lead is 140 / 3.
    assert direct_bound(relax(FIVE_WAVES)) == pytest.approx(1440 + 120 - 180 - 140 / 3, abs=0.01)


def test_a_way_through_another_stop_counts():
    detour_wins = replace(THREE_WAVES, travel=np.array([[0, 10, 500], [10, 0, 25], [30, 25, 0]], dtype=float))
    assert direct_bound(relax(detour_wins)) == pytest.approx(1440 - 80)
