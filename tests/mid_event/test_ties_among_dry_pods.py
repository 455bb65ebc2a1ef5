import podroute
from tests.mid_event.random_events import write_county
from tests.mid_event.simulation import County, Fleet, Site

MINUTES = {"DA": 9, "DB": 12, "DC": 6, "DE": 12, "AB": 10, "AC": 8, "AE": 12, "BC": 12, "BE": 18, "CE": 9}
PLAN = """\
vehicle,trip,start_minute,stop,site,regimens
T1,1,0,1,A,330
T1,2,190,1,A,1000
T1,3,226,1,C,203
T1,3,226,2,A,200
T2,1,0,1,C,544
T3,1,0,1,B,750
T3,2,190,1,B,210
T3,2,190,2,E,186
"""
LOG = """\
event,time,site,regimens,vehicle
count,27min,A,0
rate,45min,A,300
count,70min,C,487
lost,75min,,,T2
"""


def test_a_plan_is_not_changed_for_one_that_keeps_the_second_worst_pod_dry_for_longer(tmp_path):
    """A is 157 minutes late in any plan. C could be saved from its 18, but only by adding 10 to E's 132."""
    pods = [Site(name, base="D", rate=rate) for name, rate in zip("ABC", (1, 4, 3), strict=True)]
    sites = {one.id: one for one in (Site("D", "depot"), *pods, Site("E", base="D", rate=1, on_hand=54))}
    drive = {(a, b): MINUTES.get(a + b, MINUTES.get(b + a, 0)) for a in sites for b in sites}
    fleets, waves = {"truck": Fleet("truck", "D", 3, pallets=5)}, [(0, 1624), (190, 2015)]
    county = County(sites, fleets, drive, waves, 60, 300, load=10, unload=8, case=1, pallet=200, share=True)
    (plan := tmp_path / "plan.csv").write_text(PLAN)
    (log := tmp_path / "log.csv").write_text(LOG)
    result = podroute.replan(write_county(tmp_path, county), plan, now="90min", events=log, until="plan")
    assert (result.min_slack_minutes, len(result.changes)) == (-157, 0)
