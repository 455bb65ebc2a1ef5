import pytest

import podroute
from tests.support import AWKWARD, STRAIGHT, write_scenario


@pytest.fixture(scope="session")
def awkward(tmp_path_factory):
    """A plan with negative slack, hostile names and straight lines, on the night that the clocks go back."""
    folder = tmp_path_factory.mktemp("awkward")
    pods = "".join(f"P{n},{name},pod,0.01,0.0{n + 1},10,{name}\n" for n, name in enumerate(AWKWARD))
    sites = f"id,name,kind,latitude,longitude,rate_per_hour,contact\nD,,depot,0,0.001,\n{pods}"
    top = 'name = "<b>{{x}}</title>"\ntime_zero = 2027-11-06T23:30:00\ntimezone = "America/New_York"'
    changes = STRAIGHT | {'"24h"': '"0h"', 'name = "Two sites"': top}
    return podroute.run(write_scenario(folder, changes, sites=sites), folder / "out", strategy="single-pure")
