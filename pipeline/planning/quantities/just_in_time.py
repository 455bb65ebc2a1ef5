"""Quantities that send every case out as late as a target slack allows.

Going back from the last trip, each stop takes all that need not be at its site before it. Where pallets do
not bind, this draws least on the stock at every moment, so if it fails the target cannot be met. Where
they do bind it is only a good guess at how to share a full vehicle.
"""

from collections.abc import Sequence

from pipeline.planning.quantities.delivery_slots import Slots


def just_in_time(
    slots: Slots, targets: Sequence[float], *, capacities: Sequence[int] | None = None
) -> list[int] | None:
    """Cases by slot that give each slot its target slack, or None.

    `capacities` fixes what each slot holds, in cases, and then None proves the targets impossible with those.
    """
    problem = slots.problem
    cases = list(slots.least)
    for base in (*problem.ldcs, problem.depot):
        sites = [site for site in slots.need if problem.served_by(site) == base]
        # By slot: how many more cases may reach its site with it or after it.
        headroom: dict[int, int] = {}
        for site in sites:
            later = 0
            for slot in reversed(slots.of_site[site]):
                later += cases[slot]
                before = (
                    slots.required(slot, targets[slot])
                    if site in problem.pods
                    else slots.overdraft(slots.leave_before(slot), cases)
                )
                headroom[slot] = slots.need[site] - before - later
        if min(headroom.values(), default=0) < 0:
            return None
        for trip in reversed(slots.trips_from[base]):
            _load(slots, trip, headroom, cases, capacities)
        if any(sum(cases[slot] for slot in slots.of_site[site]) != slots.need[site] for site in sites):
            return None

    # What a base needs beyond its own supply has to come by truck, and none comes to the depot.
    overdrawn = any(
        slots.overdraft(trips, cases) > slots.need.get(base, 0) for base, trips in slots.trips_from.items()
    )
    return None if overdrawn else cases


def _load(
    slots: Slots, trip: int, headroom: dict[int, int], cases: list[int], capacities: Sequence[int] | None
) -> None:
    stops, group = slots.of_trip[trip], slots.groups[trip]
    up_to = []
    for slot in stops:
        visits = slots.of_site[slots.site[slot]]
        up_to.append(visits[: visits.index(slot) + 1])
    wanted = [
        min(
            cases[slot] + min(map(headroom.__getitem__, visits)),
            capacities[slot] if capacities else slots.problem.capacity(group),
        )
        for slot, visits in zip(stops, up_to, strict=True)
    ]

    if not capacities:
        (_trim_cases if group.cases else _trim_pallets)(slots, trip, wanted)

    for slot, visits, amount in zip(stops, up_to, wanted, strict=True):
        for visit in visits:
            headroom[visit] -= amount - cases[slot]
        cases[slot] = amount


def _trim_pallets(slots: Slots, trip: int, wanted: list[int]) -> None:
    """Give up the emptiest pallets: they push least on to earlier trips."""
    problem, stops = slots.problem, slots.of_trip[trip]
    pallets = [problem.pallets_for(amount * problem.regimens_per_case) for amount in wanted]
    for _ in range(sum(pallets) - slots.groups[trip].pallets):
        spare = [i for i, slot in enumerate(stops) if pallets[i] > slots.least[slot]]
        lightest = min(spare, key=lambda i: (wanted[i] - problem.cases_on(pallets[i] - 1), -pallets[i]))
        pallets[lightest] -= 1
        wanted[lightest] = problem.cases_on(pallets[lightest])


def _trim_cases(slots: Slots, trip: int, wanted: list[int]) -> None:
    """Take from the sites with most earlier stops to fall back on."""
    stops = slots.of_trip[trip]
    over = sum(wanted) - slots.groups[trip].cases
    for i in sorted(range(len(stops)), key=lambda i: -slots.of_site[slots.site[stops[i]]].index(stops[i])):
        taken = min(max(over, 0), wanted[i] - slots.least[stops[i]])
        wanted[i] -= taken
        over -= taken
