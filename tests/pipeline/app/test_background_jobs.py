import pytest

from pipeline.app.background_jobs import CancelledError, Job
from pipeline.messages.message import Message
from pipeline.messages.run_log import RunLog, within

SEARCHING = Message("searching", polishing=False, slack=-1204.5, bound=700)


def test_stop_keeps_the_best_once_there_is_a_plan_and_cancels_before_that(words):
    early, late = Job("plan", keeps_best=True), Job("plan", keeps_best=True)
    before, after = RunLog(on_progress=early.progress), RunLog(on_progress=late.progress)
    before.progress(Message("searching_no_plan", bound=700), 0.1)
    within(after.progress, Message("choosing_ldc_pods", pods=1, total=2))(SEARCHING, 0.2)
    assert late.figures == {"slack": -1204.5, "bound": 700}
    early.end(), late.end()
    after.progress(Message("writing"))
    assert late.stop.is_set()
    with pytest.raises(CancelledError):
        before.progress(Message("writing"))
