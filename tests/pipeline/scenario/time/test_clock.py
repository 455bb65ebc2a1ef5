import pytest

from pipeline.scenario.time.clock import elapsed_minutes, parse_duration


@pytest.mark.parametrize(
    ("text", "minutes"), [("90min", 90), ("1h30m", 90), ("1.5h", 90), (" 2 Hours ", 120), ("0h", 0)]
)
def test_a_duration(text, minutes):
    assert parse_duration(text) == minutes


@pytest.mark.parametrize("text", ["", "12", "-1h", "1h30", "1,5h", "2 days", "30m1h", "99999h"])
def test_not_a_duration(text):
    assert parse_duration(text) is None


@pytest.mark.parametrize(
    ("text", "minutes"), [("27:30", 1650), ("0:30:00", 30), ("12:30:00 AM", 30), ("2h", 120)]
)
def test_a_length_of_time_as_a_spreadsheet_saves_it(text, minutes):
    assert elapsed_minutes(text) == minutes
