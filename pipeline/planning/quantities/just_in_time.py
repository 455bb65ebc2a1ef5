"""Quantities that send every case out as late as a target slack allows.

Going back from the last trip, each stop takes all that need not be at its site before it. Where pallets do
not bind, this draws least on the stock at every moment, so if it fails the target cannot be met. Where
they do bind it is only a good guess at how to share a full vehicle.
"""

from collections.abc import Sequence

from pipeline.planning.quantities.slots import Slots


def just_in_time(
    slots: Slots, targets: Sequence[float], *, kept: Sequence[int] | None = None
) -> list[int] | None:
    """Cases by slot that give each slot its target slack, or None.

    `kept` fixes the pallets of each slot, and then None proves the targets impossible with those pallets.
    """
    problem = slots.problem
    cases = list(slots.least)
    for base in (*problem.ldcs, problem.depot):
        sites = [site for site in slots.need if problem.served_by(site) == base]
        # By slot: how many more cases may reach its site with it or after it.
        room: dict[int, int] = {}
        for site in sites:
            later = 0
            for slot in reversed(slots.of_site[site]):
                later += cases[slot]
                before = (
                    slots.required(slot, targets[slot])
                    if site in problem.pods
                    else _shipped(slots, slot, cases)
                )
                room[slot] = slots.need[site] - before - later
        if min(room.values()) < 0:
            return None
        for trip in reversed(slots.trips_from[base]):
            _load(slots, trip, room, cases, kept)
        if any(sum(cases[slot] for slot in slots.of_site[site]) != slots.need[site] for site in sites):
            return None

    shipped = 0
    for trip in slots.trips_from[problem.depot]:
        shipped += sum(cases[slot] for slot in slots.of_trip[trip])
        if shipped > slots.stock_before_wave[slots.waves_in[trip]]:
            return None
    return cases


def _shipped(slots: Slots, arrival: int, cases: list[int]) -> int:
    return sum(cases[slot] for trip in slots.leave_before(arrival) for slot in slots.of_trip[trip])


def _load(
    slots: Slots, trip: int, room: dict[int, int], cases: list[int], kept: Sequence[int] | None
) -> None:
    problem, stops, capacity = slots.problem, slots.of_trip[trip], slots.capacity[trip]
    up_to = []
    for slot in stops:
        visits = slots.of_site[slots.site[slot]]
        up_to.append(visits[: visits.index(slot) + 1])
    wanted = [
        min(
            cases[slot] + min(map(room.__getitem__, visits)),
            problem.cases_on(kept[slot] if kept else capacity),
        )
        for slot, visits in zip(stops, up_to, strict=True)
    ]

    pallets = [problem.pallets_for(amount * problem.regimens_per_case) for amount in wanted]
    for _ in range(0 if kept else sum(pallets) - capacity):
        # Give up the emptiest pallet: it pushes least on to earlier trips.
        spare = [i for i, slot in enumerate(stops) if pallets[i] > slots.least[slot]]
        lightest = min(spare, key=lambda i: (wanted[i] - problem.cases_on(pallets[i] - 1), -pallets[i]))
        pallets[lightest] -= 1
        wanted[lightest] = problem.cases_on(pallets[lightest])

    for slot, visits, amount in zip(stops, up_to, wanted, strict=True):
        for visit in visits:
            room[visit] -= amount - cases[slot]
        cases[slot] = amount
