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


@pytest.fixture(scope="session")
def ruled(tmp_path_factory):
    """A given plan under every rule, with half the supply. Drives take no time, so the sums are plain.

    The van loads at 1:00, reaches A at 1:15, waits for its gate until 2:00, and is done at H at 2:30.
    """
    folder = tmp_path_factory.mktemp("ruled")
    sites = (
        "id,kind,latitude,longitude,rate_per_hour,receives_from,regimens_on_hand,allowed_fleets,needed_by,regimens\n"
        "D,depot,0,0.001,,,300,,,\nA,pod,0,0.01,100,2h,200,Vans,,\nH,pod,0.01,0.02,,,,,10h,600\n"
        "B,pod,0.02,0,10,,240,,,\n"
    )
    minutes = "from,D,A,H,B\n" + "".join(f"{site},0,0,0,0\n" for site in "DAHB")
    changes = {
        'name = "Two sites"': 'time_zero = 2027-03-01T06:00:00\ntimezone = "America/New_York"',
        "[supply]": '[supply]\nregimens_per_case = 100\nshort = "share"',
        '100000 }, { at = "4h", regimens = 125000 }, { at = "8h", regimens = 135000 }': "1000 }",
        "pallets = 10": 'name = "Vans"\ncases = 50\nfrom = "1h"\nuntil = "9h"',
    }
    scenario = write_scenario(folder, changes, sites=sites, minutes=minutes)
    (folder / "given.csv").write_text(
        "vehicle,base,trip,start_minute,stop,site,regimens\nV,D,1,60,1,A,400\nV,D,1,60,2,H,300\nV,D,2,300,1,A,600\n"
    )
    return scenario, podroute.run(scenario, folder / "out", plan=folder / "given.csv")
