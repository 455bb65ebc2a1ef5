"""The true optimum of a tiny problem, by trying every plan. It shares no code with the solvers."""

import math
from collections import Counter


def optimum(problem):
    """Any plan can have its trips moved earlier, in the order they load, so only such plans are tried."""
    case = problem.regimens_per_case
    needs = {base: Counter() for base in problem.bases}
    for site, pod in problem.pods.items():
        needs[pod.base][site] = pod.need // case
    for ldc in problem.ldcs:
        needs[problem.depot][ldc] = needs[ldc].total()

    found = [-math.inf]
    for made in _schedules(problem, problem.depot, problem.waves, needs[problem.depot], lambda: found[-1]):
        slack = _slack(problem, made)
        for ldc in problem.ldcs:
            arrivals = [(at, cases * case) for at, site, cases in made if site == ldc]
            local = _schedules(problem, ldc, arrivals, needs[ldc], lambda: -math.inf)
            slack = min(slack, max(_slack(problem, one) for one in local))
        found.append(max(found[-1], slack))
    return found[-1]


def _slack(problem, deliveries):
    held, least = Counter(), math.inf
    for at, site, cases in sorted(deliveries):
        if pod := problem.pods.get(site):
            least = min(least, pod.opens + held[site] * problem.regimens_per_case / pod.rate_per_minute - at)
            held[site] += cases
    return least


def _loads(problem, left, pallets):
    """Every list of (site, cases) that fits, the same site twice included."""
    for site in left:
        for cases in range(1, left[site] + 1):
            room = pallets - math.ceil(cases * problem.regimens_per_case / problem.regimens_per_pallet)
            if room >= 0:
                yield [(site, cases)]
                for rest in _loads(problem, left - Counter({site: cases}), room):
                    yield [(site, cases), *rest]


def _schedules(problem, base, arrivals, need, to_beat):
    sizes = [group.pallets for group in problem.fleet if group.base == base for _ in range(group.vehicles)]
    load, docks, row = (
        problem.bases[base].load_minutes,
        problem.bases[base].docks or len(sizes),
        problem.index,
    )

    def extend(left, back, starts, made):
        if not left:
            yield made
        for vehicle in {(size, at): n for n, (size, at) in enumerate(zip(sizes, back, strict=True))}.values():
            for stops in _loads(problem, left, sizes[vehicle]):
                after = left - Counter(site for site, cases in stops for _ in range(cases))
                shipped = (need.total() - after.total()) * problem.regimens_per_case
                stocked = min(t for t, _ in arrivals if sum(n for at, n in arrivals if at <= t) >= shipped)
                start = max(
                    stocked, back[vehicle], *starts[-1:], *(s + load for s in starts[::-1][docks - 1 : docks])
                )
                clock, here, now = start + load, base, list(made)
                for site, cases in stops:
                    clock += problem.travel[row[here], row[site]] + problem.unload_minutes[site]
                    now.append((clock, site, cases))
                    here = site
                # At best, all that is left arrives the moment this trip starts.
                if _slack(problem, now + [(start, site, cases) for site, cases in after.items()]) > to_beat():
                    home = [
                        *back[:vehicle],
                        clock + problem.travel[row[here], row[base]],
                        *back[vehicle + 1 :],
                    ]
                    yield from extend(after, home, [*starts, start], now)

    return extend(need, [-math.inf] * len(sizes), [], [])
