import signal

import podroute
from tests.support import write_scenario


def test_ctrl_c_during_the_search_writes_the_best_plan_so_far(tmp_path):
    usual = signal.getsignal(signal.SIGINT)

    def progress(task, _share):
        if task == "Making a first plan":
            signal.raise_signal(signal.SIGINT)

    result = podroute.run(write_scenario(tmp_path), tmp_path / "out", time_limit=3600, progress=progress)
    assert "was interrupted" in result.warnings[0]
    assert result.files["deliveries.csv"].exists()
    assert result.min_slack_minutes <= 1360 <= result.upper_bound_minutes
    assert signal.getsignal(signal.SIGINT) is usual
