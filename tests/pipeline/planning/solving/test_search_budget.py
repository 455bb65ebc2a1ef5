from itertools import islice

from pipeline.planning.solving.search_budget import Effort


def test_blocks_that_take_no_time_do_not_grow_without_end():
    sizes = [size for size, _ in islice(Effort(seconds=600).blocks(1, 1, 0, 1), 3000)]
    assert sizes[0] < sizes[-1] < 2**31
