"""What format 1's release wrote must open in every later one. Never regenerate these files."""

import pytest

import podroute
from tests.support import ROOT, rows

KEPT = ROOT / "tests" / "format_1"


@pytest.mark.parametrize("plan", ["deliveries.csv", "plan.xlsx"])
def test_its_plan_scores_as_it_did(plan):
    result = podroute.check(KEPT / "scenario.toml", KEPT / "out" / plan)
    written = rows(KEPT / "out" / "deliveries.csv")
    assert result.valid
    for column in ("complete_minute", "regimens", "pallets"):
        assert result.deliveries[column].tolist() == pytest.approx(
            [float(row[column]) for row in written], abs=0.002
        )
    assert result.min_slack_minutes == min(float(row["slack_minutes"] or "inf") for row in written)


def test_its_scenario_plans_at_least_as_well():
    before = podroute.check(KEPT / "scenario.toml", KEPT / "out" / "deliveries.csv").min_slack_minutes
    assert podroute.run(KEPT / "scenario.toml").min_slack_minutes >= before - 0.05
