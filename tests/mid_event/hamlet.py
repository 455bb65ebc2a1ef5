"""A county small enough to work out on paper, with a log to bend it.

Each POD serves 10 a minute from minute 100 to 700, so it needs 6,000. A trip to one stop takes 40 minutes
until that stop is done and 20 more to come back, and each further stop takes 30.
"""

import podroute

TOML = """\
sites = "sites.csv"
dispensing = {{ opens = "100min", closes = "700min" }}
handling = {{ load = "10min", unload = "10min" }}
roads = {{ matrix = "minutes.csv" }}
fleet = [{fleet}]
{more}
[supply]
regimens_per_pallet = 1000
regimens_per_case = 100
waves = [{waves}]
{short}
"""
SITES = "id,name,kind,rate_per_hour\nD,Depot,depot\nA,Alder School,pod,600\nB,Birch Hall,pod,600\n"
# Shipments 1 to 4. The slacks are 60, 60, 120 and 120.
PLAN = "T1,1,0,1,A,3000\nT2,1,0,1,B,3000\nT1,2,240,1,A,3000\nT2,2,240,1,B,3000\n"
MONDAY = 'time_zero = 2027-03-01T21:00:00\ntimezone = "America/Chicago"'
EVENTS = "time,event,wave,shipment,vehicle,trip,site,regimens,fleet,note"


def row(time, event, **cells):
    cells = {"time": time if isinstance(time, str) else f"{time}min", "event": event, **cells}
    return ",".join(str(cells.get(column, "")) for column in EVENTS.split(","))


class Hamlet:
    def __init__(self, folder):
        self.folder, self.scenario, self.plan, self.plans = folder, folder / "s.toml", folder / "plan.csv", 0
        self.set_up()

    def set_up(
        self,
        plan=PLAN,
        *,
        sites=SITES,
        waves=((0, 6000), (240, 6000)),
        fleet='{ base = "D", vehicles = 3, pallets = 12 }',
        share=True,
        more="",
        drives=(),
    ):
        ids, far = [line.split(",")[0] for line in sites.splitlines()[1:]], dict(drives)
        lines = [
            ",".join([a, *(str(far.get(a + b, far.get(b + a, 20 * (a != b)))) for b in ids)]) for a in ids
        ]
        (self.folder / "minutes.csv").write_text("\n".join([",".join(["from", *ids]), *lines]))
        (self.folder / "sites.csv").write_text(sites)
        listed = ", ".join(f'{{ at = "{at}min", regimens = {regimens} }}' for at, regimens in waves)
        self.scenario.write_text(
            TOML.format(fleet=fleet, more=more, waves=listed, short='short = "share"' * share)
        )
        if plan:
            self.plan = self.folder / "plan.csv"
            head = "" if plan.startswith("vehicle") else "vehicle,trip,start_minute,stop,site,regimens,keep\n"
            self.plan.write_text(head + plan)
        return self

    def given(self, now, rows):
        (self.folder / "events.csv").write_text("\n".join([EVENTS, *rows]))
        return {"now": now if isinstance(now, str) else f"{now}min", "events": self.folder / "events.csv"}

    def status(self, now, *rows, **options):
        return podroute.status(self.scenario, self.plan, **self.given(now, rows), **options)

    def replan(self, now, *rows, **options):
        """The new plan takes force, once `check` has agreed with it."""
        self.plans += 1
        out = self.folder / f"out{self.plans}"
        result = podroute.replan(
            self.scenario, self.plan, out, until="plan", **self.given(now, rows), **options
        )
        self.plan = result.files["deliveries.csv"]
        checked = podroute.check(self.scenario, self.plan)
        assert (checked.valid, checked.remaining_slack_minutes) == (True, result.remaining_slack_minutes)
        return result


def codes(result, kind="warnings"):
    return [one["code"] for one in result.summary["messages"][kind]]


def by_pod(status, column):
    return status.pods.set_index("id")[column].to_dict()


def received(result):
    return result.deliveries.groupby("site")["regimens"].sum().to_dict()
