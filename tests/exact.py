"""The true optimum of a tiny problem, by trying every plan. It shares no code with the solvers."""

import math
from collections import Counter


def optimum(problem):
    """Minus infinity if there is no plan.

    Any plan can have its trips moved earlier, in the order they load, so only such plans are tried.
    """
    case, depot = problem.regimens_per_case, problem.depot
    needs = {base: Counter() for base in problem.bases}
    for site, pod in problem.pods.items():
        needs[pod.base][site] = pod.need // case
    for ldc in problem.ldcs:
        needs[depot][ldc] = needs[ldc].total() - sum(n for _, n in problem.bases[ldc].own_stock) // case

    found, supply = [-math.inf], [*problem.waves, *problem.bases[depot].own_stock]
    for made in _schedules(problem, depot, supply, +needs[depot], lambda: found[-1]):
        slack = _slack(problem, made)
        for ldc in problem.ldcs:
            arrivals = [
                *problem.bases[ldc].own_stock,
                *((at, n * case) for at, site, n in made if site == ldc),
            ]
            local = _schedules(problem, ldc, arrivals, needs[ldc], lambda: -math.inf)
            slack = min(slack, max((_slack(problem, one) for one in local), default=-math.inf))
        found.append(max(found[-1], slack))
    return found[-1]


def _slack(problem, deliveries):
    held, least = Counter(), math.inf
    for at, site, cases in sorted(deliveries):
        if pod := problem.pods.get(site):
            had = pod.on_hand + held[site] * problem.regimens_per_case
            had += sum(one.regimens for one in pod.promised if one.at <= at)
            least = min(least, pod.opens + had / pod.rate_per_minute - at)
            held[site] += cases
    return least


def _loads(problem, group, left, capacity):
    """Every list of (site, cases) that fits, the same site twice included."""
    for site in left:
        for cases in (
            range(1, left[site] + 1) if group.name in problem.allowed_fleets.get(site, {group.name}) else ()
        ):
            pallets = math.ceil(cases * problem.regimens_per_case / problem.regimens_per_pallet)
            if (free := capacity - (cases if group.cases else pallets)) >= 0:
                yield [(site, cases)]
                for rest in _loads(problem, group, left - Counter({site: cases}), free):
                    yield [(site, cases), *rest]


def _schedules(problem, base, arrivals, need, to_beat):
    groups = [group for group in problem.fleet if group.base == base for _ in range(group.vehicles)]
    load, docks, row = (
        problem.bases[base].load_minutes,
        problem.bases[base].docks or len(groups),
        problem.index,
    )

    def extend(left, back, starts, made):
        if not left:
            yield made
        for vehicle in {(one, at): n for n, (one, at) in enumerate(zip(groups, back, strict=True))}.values():
            group = groups[vehicle]
            for stops in _loads(problem, group, left, group.cases or group.pallets):
                after = left - Counter(site for site, cases in stops for _ in range(cases))
                shipped = (need.total() - after.total()) * problem.regimens_per_case
                stocked = min(t for t, _ in arrivals if sum(n for at, n in arrivals if at <= t) >= shipped)
                start = max(
                    stocked, back[vehicle], *starts[-1:], *(s + load for s in starts[::-1][docks - 1 : docks])
                )
                clock, here, now = start + load, base, list(made)
                for site, cases in stops:
                    clock = max(
                        clock + problem.travel[row[here], row[site]], problem.receives_from.get(site, 0)
                    )
                    clock += problem.unload_minutes[site]
                    now.append((clock, site, cases))
                    here = site
                clock += problem.travel[row[here], row[base]]
                # At best, all that is left arrives the moment this trip starts.
                hope = _slack(problem, now + [(start, site, cases) for site, cases in after.items()])
                if clock <= group.shift_until and hope > to_beat():
                    yield from extend(
                        after, [*back[:vehicle], clock, *back[vehicle + 1 :]], [*starts, start], now
                    )

    return extend(need, [group.shift_from for group in groups], [], [])
