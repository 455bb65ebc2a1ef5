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


@pytest.fixture
def event(tmp_path):
    """Gives the arguments of `status` and `replan` for these rows of a log.

    Three PODs each serve 10 a minute from 2:00 to 12:00. With each wave, at 0:00 and 4:00, T1 takes 3,000 to
    A and to B, done 50 and 90 minutes on, and T2 takes 3,000 to C. The shipments are 1 to 4.
    """
    files = {
        "scenario.toml": """
            sites = "sites.csv"
            dispensing = { opens = "2h", closes = "12h" }
            handling = { load = "10min", unload = "10min" }
            roads = { matrix = "minutes.csv" }
            fleet = [{ base = "D", vehicles = 2, pallets = 12 }]
            [supply]
            regimens_per_pallet = 1000
            regimens_per_case = 100
            waves = [{ at = "0h", regimens = 9000 }, { at = "4h", regimens = 9000 }]
            short = "share"
        """,
        "sites.csv": "id,kind,rate_per_hour,latitude,longitude\n"
        "D,depot,,0,0.001\nA,pod,600,0,0.02\nB,pod,600,0.01,0.02\nC,pod,600,0.02,0\n",
        "minutes.csv": "from,D,A,B,C\nD,0,30,30,30\nA,30,0,30,30\nB,30,30,0,30\nC,30,30,30,0\n",
        "plan.csv": "vehicle,trip,start_minute,stop,site,regimens\n"
        "T1,1,0,1,A,3000\nT1,1,0,2,B,3000\nT2,1,0,1,C,3000\n"
        "T1,2,240,1,A,3000\nT1,2,240,2,B,3000\nT2,2,240,1,C,3000\n",
    }

    def arguments(now, *rows):
        files["events.csv"] = "\n".join(["time,event,shipment,site,regimens,vehicle,wave,note", *rows])
        for name, text in files.items():
            (tmp_path / name).write_text(text)
        paths = {"scenario": "scenario.toml", "deliveries": "plan.csv", "events": "events.csv", "out": "out"}
        return {key: tmp_path / name for key, name in paths.items()} | {"now": now}

    return arguments
