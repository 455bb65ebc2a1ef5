"""Tiny random counties, and things that can happen in them."""

import csv
import math

from tests.mid_event.simulation import NEVER, County, Fleet, Row, Site


def random_county(rng):
    def sometimes(chance, value, otherwise=0):
        return value if rng.random() < chance else otherwise

    opens, hours, case = rng.choice((60, 90, 150)), rng.choice((4, 5, 6)), rng.choice((1, 10, 10, 25))
    sites = [Site("D", "depot", on_hand=sometimes(0.2, 150), docks=sometimes(0.25, 1))]
    if ldc := rng.random() < 0.35:
        sites.append(Site("L", "ldc", on_hand=sometimes(0.3, 100), gate=sometimes(0.2, 40)))
    for name in "ABCE"[: rng.randint(2, 4)]:
        base = "L" if ldc and (name == "A" or (name != "B" and rng.random() < 0.5)) else "D"
        site = Site(name, base=base, on_hand=sometimes(0.25, rng.randint(1, 120)))
        site = site._replace(gate=sometimes(0.2, rng.randint(20, opens)))
        if name == "C" and rng.random() < 0.4:
            sites.append(site._replace(needed_by=rng.randint(150, 350), regimens=rng.randint(3, 8) * 50))
        else:
            sites.append(site._replace(rate=rng.randint(1, 4)))
    fleets = [Fleet("truck", "D", rng.randint(1, 3), pallets=rng.randint(3, 6))]
    if rng.random() < 0.5:
        shift = sometimes(0.4, rng.randint(10, 120)), sometimes(0.4, rng.randint(200, 400), NEVER)
        fleets.append(Fleet("van", "D", rng.randint(1, 2), 0, rng.choice((200, 400)) // case, *shift))
    if ldc:
        fleets.append(Fleet("local", "L", rng.randint(1, 2), pallets=rng.randint(2, 4)))
    spot = {site.id: (rng.randint(0, 18), rng.randint(0, 18)) for site in sites}
    drive = {(a, b): (a != b) * (3 + math.ceil(math.dist(spot[a], spot[b]))) for a in spot for b in spot}
    need = sum(site.regimens + site.rate * hours * 60 + case for site in sites)
    share = rng.random() < 0.85
    supply = need * rng.choice((0.8, 1, 1, 1.2, 1.5) if share else (1.1, 1.6))
    times = [0, *sorted(rng.sample(range(60, 300, 10), rng.randint(1, 2)))]
    waves = [(at, math.ceil(supply / len(times))) for at in times]
    return County(
        {site.id: site for site in sites},
        {fleet.name: fleet for fleet in fleets},
        *(drive, waves, opens, opens + hours * 60, rng.choice((5, 10)), rng.choice((3, 8)), case, 200, share),
    )


def write_table(path, rows):
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, list(dict.fromkeys(key for row in rows for key in row)))
        writer.writeheader()
        writer.writerows(rows)
    return path


def write_county(folder, county):
    def minutes(value):
        return f"{value}min" if value else ""

    sites = [
        {
            "id": site.id,
            "kind": site.kind,
            "served_by": site.base,
            "rate_per_hour": site.rate * 60 or "",
            "regimens_on_hand": site.on_hand or "",
            "receives_from": minutes(site.gate),
            "docks": site.docks or "",
            "needed_by": minutes(site.needed_by),
            "regimens": site.regimens or "",
        }
        for site in county.sites.values()
    ]
    write_table(folder / "sites.csv", sites)
    drives = [{"from": a} | {b: county.drive[a, b] for b in county.sites} for a in county.sites]
    write_table(folder / "minutes.csv", drives)
    waves = ", ".join(f'{{ at = "{at}min", regimens = {regimens} }}' for at, regimens in county.waves)
    lines = [
        'sites = "sites.csv"\n[roads]\nmatrix = "minutes.csv"',
        f'[dispensing]\nopens = "{county.opens}min"\ncloses = "{county.closes}min"',
        f'[handling]\nload = "{county.load}min"\nunload = "{county.unload}min"',
        f"[supply]\nregimens_per_pallet = {county.pallet}\nregimens_per_case = {county.case}",
        f'waves = [{waves}]\nshort = "{"share" if county.share else "refuse"}"',
    ]
    for fleet in county.fleets.values():
        lines += [f'[[fleet]]\nname = "{fleet.name}"\nbase = "{fleet.base}"\nvehicles = {fleet.vehicles}']
        lines += [f"cases = {fleet.cases}" if fleet.cases else f"pallets = {fleet.pallets}"]
        lines += [f'from = "{fleet.shift_from}min"'] * bool(fleet.shift_from)
        lines += [f'until = "{fleet.until}min"'] * (fleet.until != NEVER)
    (folder / "scenario.toml").write_text("\n".join(lines), encoding="utf-8")
    return folder / "scenario.toml"


def telling_minute(rng, world, since, until):
    """Often one at which something else happens, since ties are where the order of things shows."""
    busy = [*world.starts.values(), *(one.minute for one in world.made.values()), *dict(world.waves)]
    busy = [minute for minute in busy if since <= minute <= until]
    return rng.choice(busy) if busy and rng.random() < 0.5 else rng.randint(since, until)


# Each of these gives (kind, row), or None if it cannot happen. `world` stands at the time of the news.


def wave(rng, world, vehicles):
    due = [number for number, (at, _) in enumerate(world.waves, start=1) if at >= world.now]
    if not due or rng.random() < 0.25:
        minute, number = world.now + rng.randint(0, 90), len(world.waves) + 1
        return "wave added", Row("wave", minute, wave=number, regimens=rng.randint(50, 900))
    number = rng.choice(due)
    at, regimens = world.waves[number - 1]
    if rng.random() < 0.4:
        return "wave resized", Row("wave", at, wave=number, regimens=int(regimens * rng.uniform(0.4, 1.4)))
    resized = regimens if any(row.wave == number and row.regimens for row in world.log) else None
    return "wave moved", Row(
        "wave", max(world.now, at + rng.randint(-40, 120)), wave=number, regimens=resized
    )


def _near_departures(world):
    near = [trip for trip in world.trips if abs(world.starts.get(trip.shipment, NEVER) - world.now) <= 25]
    waiting = [t for t in world.trips if t.start <= world.now and t.shipment not in world.moment.started]
    return near + waiting


def left(rng, world, vehicles):
    trips = [t for t in _near_departures(world) if world.county.fleets[t.fleet].shift_from <= world.now]
    if trips:
        trip = rng.choice(trips)
        minute = min(world.starts.get(trip.shipment, NEVER), world.now) if rng.random() < 0.3 else world.now
        return "left", Row("left", minute, trip.shipment)
    return None


def not_left(rng, world, vehicles):
    trips = _near_departures(world)
    return ("not left", Row("not left", world.now, rng.choice(trips).shipment)) if trips else None


def delivered(rng, world, vehicles):
    near = [
        key
        for key, made in world.made.items()
        if abs(made.minute - world.now) <= 25 and world.starts[key[0]] < world.now
    ]
    if not near:
        return None
    shipment, site = rng.choice(near)
    minute, regimens, _ = world.made[shipment, site]
    if rng.random() < 0.35:
        fewer = rng.randrange(0, regimens or 1, world.county.case)
        return "delivered short", Row("delivered", min(minute, world.now), shipment, site, fewer)
    kind = "early" if world.now < minute else "late" if world.now > minute else "on time"
    return f"delivered {kind}", Row("delivered", world.now, shipment, site)


def lost(rng, world, vehicles):
    working = sorted(
        set(vehicles) - world.moment.lost - {r.vehicle for r in world.log if r.time >= world.now}
    )
    if not working:
        return None
    name = rng.choice(working + [name for name in working if world.moment.aboard.get(name)] * 3)
    return "lost loaded" if world.moment.aboard.get(name) else "lost empty", Row(
        "lost", world.now, vehicle=name
    )


def back(rng, world, vehicles):
    names = sorted(world.moment.lost - {row.vehicle for row in world.log if row.time >= world.now})
    return (
        ("back", Row("back", world.now + rng.choice((0, 0, 30)), vehicle=rng.choice(names)))
        if names
        else None
    )


def count(rng, world, vehicles):
    just_served = [site for (_, site), made in world.made.items() if made.minute == world.now]
    site = rng.choice(list(world.county.sites) + just_served * 4)
    expected = world.moment.on_hand[site]
    regimens = rng.choice((0, expected, rng.randint(0, expected), expected + rng.randint(2, 80)))
    kind = "count at a POD" if site in world.pods else "count at a base"
    return kind, Row("count", world.now, site=site, regimens=regimens)


def rate(rng, world, vehicles):
    site = rng.choice(list(world.pods))
    if world.county.sites[site].needed_by or rng.random() < 0.3:
        return "closed", Row("rate", world.now, site=site, regimens=0)
    return "rate", Row("rate", world.now + rng.choice((0, 0, 45)), site=site, regimens=rng.randint(1, 6) * 60)


HAPPENINGS = (
    wave,
    wave,
    left,
    left,
    not_left,
    delivered,
    delivered,
    delivered,
    lost,
    back,
    back,
    count,
    count,
    rate,
)
