import math
from itertools import combinations

import numpy as np

from outputs.sketch_map import HEIGHT, WIDTH, sketch


def test_a_far_base_is_left_off_and_stops_in_one_place_can_all_be_read():
    base, stops = np.array([1.0, 60.0]), np.array([[0, 60.0]] * 5 + [[0.01, 60.02]])
    drawn = sketch(base, stops, [np.array([base, stops[0]])], [np.array([stops[-1], base])], None)
    marks = [mark.drawn for mark in (*drawn.stops, drawn.base)]
    assert drawn.base_beyond
    assert drawn.base.at[0] > 0.85 * WIDTH
    assert all(0 < x < WIDTH and 0 < y < HEIGHT for x, y in marks)
    assert min(math.dist(*pair) for pair in combinations(marks, 2)) > 16
    # At this latitude the last stop is 1.42 miles from the others, and north of them.
    first, last = drawn.stops[0].at, drawn.stops[-1].at
    assert round(math.dist(first, last) / drawn.bar * drawn.miles, 2) == 1.42
    assert last[1] < first[1]
