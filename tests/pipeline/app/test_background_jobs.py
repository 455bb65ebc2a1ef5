import pytest

from pipeline.app.background_jobs import CancelledError, Job


def test_stop_keeps_the_best_once_there_is_a_plan_and_cancels_before_that():
    early, late = Job("plan", keeps_best=True), Job("plan", keeps_best=True)
    early.progress("Searching: no plan yet, bound 700.0", 0.1)
    late.progress("Searching: slack -1,204.5, bound 700.0", 0.2)
    assert late.figures == {"slack": -1204.5, "bound": 700}
    early.end(), late.end()
    late.progress("Writing the results", None)
    assert late.stop.is_set()
    with pytest.raises(CancelledError):
        early.progress("Writing the results", None)
