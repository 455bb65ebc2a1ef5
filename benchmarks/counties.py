"""Seeded, made-up counties for the benchmarks. Each stresses a different part of the model."""

import math
import random
from pathlib import Path
from typing import NamedTuple


class County(NamedTuple):
    name: str
    pods: int
    people: int
    across_km: float
    waves: list[tuple[float, float]]  # hour, and share of the supply
    fleet: list[tuple[str, int, int]]  # base, vehicles, pallets
    case: int = 1
    docks: int | None = None
    own_hours: bool = False
    opens: int = 12  # hours
    closes: int = 24


_EVEN = [(2.0 * n, 1 / 6) for n in range(6)]
_THREE = [(0.0, 0.2), (4.0, 0.4), (8.0, 0.4)]
COUNTIES = [
    County("even-waves", 120, 800_000, 50, _EVEN, [("RSS", 18, 12)]),
    County("large-pods", 24, 1_100_000, 40, _THREE, [("RSS", 9, 6), ("RSS", 2, 12)], case=100),
    County("two-ldcs", 90, 900_000, 70, _THREE, [("RSS", 9, 12), ("L1", 5, 8), ("L2", 5, 8)], case=100),
    County("docks-and-hours", 70, 500_000, 45, _EVEN, [("RSS", 14, 12)], case=100, docks=3, own_hours=True),
]
_GROWING = [(0.0, 0.1), (3.0, 0.2), (6.0, 0.3), (9.0, 0.4)]
_TWO = [(0.0, 0.5), (6.0, 0.5)]
# With few, small or mixed vehicles. The search and the bound were tuned on the first three only.
FEW_VEHICLES = [
    County(
        "few-rural-growing", 60, 150_000, 90, _GROWING, [("RSS", 3, 12), ("RSS", 4, 3)], opens=8, closes=32
    ),
    County("few-vans", 50, 200_000, 45, _TWO, [("RSS", 5, 4)], closes=36),
    County("few-trucks", 70, 400_000, 50, _EVEN, [("RSS", 6, 14)], case=100),
    County("few-mixed-town", 45, 300_000, 30, _THREE, [("RSS", 2, 10), ("RSS", 5, 2)], case=100),
    County("few-with-ldc", 55, 250_000, 70, _THREE, [("RSS", 5, 8), ("L1", 2, 4)], case=100, closes=36),
    County("few-far-apart", 36, 90_000, 120, _TWO, [("RSS", 4, 6)], opens=10, closes=34),
]


def write_county(county: County, folder: Path) -> Path:
    rng = random.Random(county.name)
    reach = county.across_km / 2
    towns = [(rng.uniform(-reach, reach), rng.uniform(-reach, reach)) for _ in range(8)]
    ldcs = dict(zip(dict.fromkeys(base for base, _, _ in county.fleet if base != "RSS"), towns, strict=False))

    def place(spot: tuple[float, float]) -> str:
        return f"{36 + spot[1] / 111:.5f},{-66 + spot[0] / 90:.5f}"

    rows = [
        "id,kind,latitude,longitude,docks,regimens,served_by,opens",
        f"RSS,depot,{place((0, 0))},{county.docks or ''}",
    ]
    rows += [f"{ldc},ldc,{place(spot)}" for ldc, spot in ldcs.items()]
    sizes = [rng.lognormvariate(0, 0.5) for _ in range(county.pods)]
    needs = [math.ceil(county.people * size / sum(sizes) / county.case) * county.case for size in sizes]
    for number, need in enumerate(needs):
        town = towns[number % len(towns)]
        spot = rng.gauss(town[0], reach / 7), rng.gauss(town[1], reach / 7)
        base = next((ldc for ldc, home in ldcs.items() if home == town), "")
        opens = rng.choice(["", "", "11h", "14h"]) if county.own_hours else ""
        rows.append(f"P{number},pod,{place(spot)},,{need},{base},{opens}")

    waves = ", ".join(
        f'{{ at = "{at}h", regimens = {math.ceil(share * sum(needs))} }}' for at, share in county.waves
    )
    lines = [
        'sites = "sites.csv"',
        f'dispensing = {{ opens = "{county.opens}h", closes = "{county.closes}h" }}',
        f"supply = {{ regimens_per_pallet = 9600, regimens_per_case = {county.case}, waves = [{waves}] }}",
        'handling = { load = "15min", unload = "10min" }',
        "roads = { straight_line_kph = 45 }",
        *(
            f'[[fleet]]\nbase = "{base}"\nvehicles = {n}\npallets = {pallets}'
            for base, n, pallets in county.fleet
        ),
    ]
    folder.mkdir(parents=True)
    (folder / "sites.csv").write_text("\n".join(rows) + "\n", encoding="utf-8")
    (folder / "scenario.toml").write_text("\n".join(lines) + "\n", encoding="utf-8")
    return folder / "scenario.toml"
