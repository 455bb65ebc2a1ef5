import pytest

import podroute
from pipeline.scenario.planning_limits import MOST_SITES_PLANNED, MOST_WAVE_TIMES
from pipeline.scenario.tables import size_limits
from tests.support import refusal, write_scenario


def test_waves_at_one_instant_count_as_one(tmp_path):
    def with_times(number):
        more = "".join(f'{{ at = "{600 + n}min", regimens = 1 }}, ' * 2 for n in range(number - 3))
        return write_scenario(tmp_path, {"waves = [": f"waves = [{more}"})

    assert len(podroute.load_scenario(with_times(MOST_WAVE_TIMES)).settings.supply.waves) == 197
    assert "101 different times, and the limit is 100" in refusal(with_times(MOST_WAVE_TIMES + 1))


def test_too_many_sites_can_be_placed_and_their_matrix_is_not_read(tmp_path):
    def with_sites(number):
        sites = "id,kind,rate_per_hour\nD,depot,\n" + "".join(f"P{n},pod,1\n" for n in range(number - 1))
        return write_scenario(tmp_path, sites=sites, minutes="")

    assert "minutes.csv: is empty" in refusal(with_sites(MOST_SITES_PLANNED))
    file = with_sites(MOST_SITES_PLANNED + 1)
    assert len(podroute.run(file, until="geocode").sites) == 3001
    assert "has 3,001 sites, and the limit past --until geocode is 3,000" in refusal(file, until="matrix")


def test_one_wide_row_cannot_swell_a_long_table(tmp_path):
    sites = "id,kind" + ",x" * 10_000 + "\n" + "A\n" * (size_limits.MOST_CELLS // 10_000)
    assert "more cells than the limit" in refusal(write_scenario(tmp_path, sites=sites))


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ('time_zero = 9999-12-31T00:00:00\ntimezone = "UTC"', "give a real date"),
        ('time_zero = 0001-01-01T00:00:00\ntimezone = "UTC"', "give a real date"),
        ('timezone = "PST"', 'such as "America/Los_Angeles"'),
        ('timezone = "Eastern Standard Time"', 'such as "America/New_York"'),
        ('timezone = "America/Dallas"', "include America/New_York, America/Chicago"),
    ],
)
def test_a_clock_that_cannot_be_kept(tmp_path, line, message):
    assert message in refusal(write_scenario(tmp_path, {'name = "Two sites"': line}))
