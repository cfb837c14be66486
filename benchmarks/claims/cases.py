"""Small random networks and goals, from a seed. An upper zone feeds a lower, looped one through one to three PRVs."""

import math
import random
from collections import defaultdict
from dataclasses import dataclass, field
from itertools import product

from benchmarks.claims.epanet22 import run_file

FOOT_M, PSI_M, GPM_LPS = 0.3048, 0.3048 / 0.4333, 0.0630902
DAY = (
    0.45,
    0.4,
    0.4,
    0.45,
    0.6,
    0.9,
    1.4,
    1.7,
    1.5,
    1.2,
    1.1,
    1.1,
    1.1,
    1,
    1,
    1,
    1.1,
    1.4,
    1.6,
    1.4,
    1.1,
    0.9,
    0.7,
    0.5,
)


@dataclass(frozen=True)
class Goal:
    """As the point's gauge reads, which is `offset_m` above the model."""

    node: str
    at_least_m: float | None = None
    at_most_m: float | None = None
    avg_m: float | None = None
    offset_m: float = 0.0


@dataclass(frozen=True)
class Scenario:
    hour: int
    demand_factor: float = 1.0
    weight: float = 1.0


@dataclass(frozen=True)
class Case:
    seed: int
    model: bytes
    us_units: bool
    start_clock_s: int
    settings_m: dict[str, float]  # today's
    tried_m: dict[str, float]  # a what-if
    goals: list[Goal]
    lowest_pressure: bool
    min_pressure_m: float
    fire_flow_m3s: float
    demand_factor: float
    source_offset_m: float
    scenarios: list[Scenario]
    reserves_m: dict[str, float] = field(default_factory=dict)
    least_full: dict[str, float] = field(default_factory=dict)  # the tanks' goals
    tank_levels_m: dict[str, float] = field(default_factory=dict)
    wells_off: list[str] = field(default_factory=list)


class _Model:
    """Takes metres and L/s, and writes the file's own units."""

    def __init__(self, dice: random.Random) -> None:
        self.dice, self.us_units = dice, dice.random() < 0.5
        self.length, self.flow, self.pressure, self.bore = (FOOT_M, GPM_LPS, PSI_M, 25.4) if self.us_units else (1,) * 4
        names = "JUNCTIONS RESERVOIRS TANKS PIPES PUMPS VALVES EMITTERS PATTERNS CURVES CONTROLS TIMES OPTIONS"
        self.rows: dict[str, list[str]] = defaultdict(list, {name: [] for name in names.split()})
        self.tanks: list[str] = []

    def add(self, section: str, *fields: object) -> None:
        self.rows[section].append(" ".join(f"{x:.6g}" if isinstance(x, float) else str(x) for x in fields))

    def junction(self, name: str, elevation_m: float, demand_lps: float = 0.0) -> None:
        self.add("JUNCTIONS", name, elevation_m / self.length, demand_lps / self.flow, "day" if demand_lps > 0 else "")

    def pipe(self, start: str, end: str, sizes_mm: tuple[int, ...], longest_m: float = 700) -> None:
        length = self.dice.uniform(longest_m / 4, longest_m) / self.length
        self.add(
            "PIPES",
            f"{start}-{end}",
            start,
            end,
            length,
            self.dice.choice(sizes_mm) / self.bore,
            self.dice.randint(90, 140),
        )

    def tank(self, name: str, node: str, bottom_m: float, may_overflow: bool) -> None:
        metres = (bottom_m, self.dice.uniform(2.5, 5.5), 0.0, 7.0, self.dice.uniform(12, 22))
        self.add("TANKS", name, *(m / self.length for m in metres), 0, "* YES" if may_overflow else "")
        self.pipe(node, name, (150, 200, 250), 500)
        self.tanks.append(name)

    def pump(self, name: str, source: str, node: str, tank: str, flow_lps: float, head_m: float) -> None:
        self.add("PUMPS", name, source, node, "HEAD", name)
        self.add("CURVES", name, flow_lps / self.flow, head_m / self.length)
        self.add("CONTROLS", "LINK", name, "OPEN IF NODE", tank, "BELOW", self.dice.uniform(2, 3.5) / self.length)
        self.add("CONTROLS", "LINK", name, "CLOSED IF NODE", tank, "ABOVE", self.dice.uniform(4.5, 6.5) / self.length)

    def text(self) -> bytes:
        return (
            "".join(f"[{name}]\n" + "".join(f" {row}\n" for row in rows) for name, rows in self.rows.items()).encode()
            + b"[END]\n"
        )


def make_case(seed: int) -> Case:
    dice = random.Random(seed)
    model, head_m = _Model(dice), dice.uniform(52, 66)
    lower, demand_lps = _lower_zone(model)
    upper = _upper_zone(model, demand_lps)
    settings_m = {}
    for number, node in enumerate(dice.sample(lower, dice.randint(1, 3)), 1):
        valve, inlet, outlet, ground_m = f"V{number}", f"I{number}", f"O{number}", dice.uniform(15, 25)
        settings_m[valve] = round(head_m - ground_m + dice.uniform(-2, 2), 1)
        model.junction(inlet, ground_m)
        model.junction(outlet, ground_m)
        model.pipe(dice.choice(upper), inlet, (150, 200, 250))
        model.pipe(outlet, node, (150, 200, 250), 400)
        model.add("VALVES", valve, inlet, outlet, 150 / model.bore, "PRV", settings_m[valve] / model.pressure, 0)
    if dice.random() < 0.55:
        model.tank("T", dice.choice(lower), head_m - dice.uniform(3.5, 7), dice.random() < 0.5)
        if dice.random() < 0.4:
            model.add("RESERVOIRS", "Sump", 10 / model.length)
            model.pump("Booster", "Sump", dice.choice(lower), "T", demand_lps * dice.uniform(0.6, 1.5), head_m - 8)
    if has_well := dice.random() < 0.3:
        model.junction("W", 15.0, -demand_lps * dice.uniform(0.05, 0.25))
        model.pipe("W", dice.choice(lower), (100,))
    start_clock_s = _times_and_options(model)

    def some_tanks(chance: float, low: float, high: float) -> dict[str, float]:
        return {tank: round(dice.uniform(low, high), 2) for tank in model.tanks if dice.random() < chance}

    lowest_pressure = dice.random() < 0.5
    return Case(
        seed=seed,
        model=model.text(),
        us_units=model.us_units,
        start_clock_s=start_clock_s,
        settings_m=settings_m,
        tried_m={
            valve: round(m + dice.choice((1, 3, 10)) * dice.uniform(-1, 0.6), 1) for valve, m in settings_m.items()
        },
        goals=_goals(dice, model.text(), lower, lowest_pressure),
        lowest_pressure=lowest_pressure,
        min_pressure_m=dice.choice((15.0, 20.0, 25.0)),
        fire_flow_m3s=dice.choice((0.008, 0.016, 0.032)),
        demand_factor=dice.choice((1.0, 1.0, 0.8, 1.25)),
        source_offset_m=dice.choice((0.0, 0.0, -2.0, 1.5)),
        scenarios=[
            *map(Scenario, range(0, 24, dice.choice((1, 3)))),
            *[Scenario(18, 1.2, 0.0)] * (dice.random() < 0.25),
        ],
        reserves_m=some_tanks(1, 0.5, 2.2),
        least_full=some_tanks(0.2, 0.3, 0.6),
        tank_levels_m=some_tanks(0.3, 2.5, 6.5),
        wells_off=["W"] if has_well and dice.random() < 0.25 else [],
    )


def _lower_zone(model: _Model) -> tuple[list[str], float]:
    """A grid with some of its pipes left out. Returns its junctions and their demand."""
    dice = model.dice
    demands_lps = {
        place: dice.uniform(0.5, 3) for place in product(range(dice.randint(2, 3)), range(dice.randint(2, 4)))
    }
    leaks = dice.random() < 0.3
    for (row, column), demand_lps in demands_lps.items():
        name = f"L{row}{column}"
        model.junction(name, dice.uniform(3, 24), demand_lps)
        before = [f"L{r}{c}" for r, c in ((row - 1, column), (row, column - 1)) if (r, c) in demands_lps]
        for other in dice.sample(before, min(len(before), 1 + (dice.random() < 0.7))):
            model.pipe(other, name, (80, 110, 110, 150, 150, 200))
        if leaks:
            model.add("EMITTERS", name, 0.03 / model.flow * math.sqrt(model.pressure))
    return [f"L{row}{column}" for row, column in demands_lps], sum(demands_lps.values())


def _upper_zone(model: _Model, demand_lps: float) -> list[str]:
    """A ring, fed by gravity or by a pump and a tank."""
    dice, ring = model.dice, ["U0", "U1", "U2"]
    for place, name in enumerate(ring):
        model.junction(name, dice.uniform(35, 55), dice.uniform(0.3, 1.5))
        model.pipe(ring[place - 1], name, (200, 250, 300))
    if dice.random() < 0.3:
        model.add("RESERVOIRS", "R", 40 / model.length)
        model.tank("High", "U2", 86.0, dice.random() < 0.5)
        model.pump("Lift", "R", "U0", "High", (demand_lps + 3) * dice.uniform(1.4, 2.4), 52.0)
    else:
        model.add("RESERVOIRS", "R", dice.uniform(82, 100) / model.length, "tide" if dice.random() < 0.3 else "")
        model.add("PATTERNS", "tide", 1, 0.99, 0.98, 1.01)
        model.pipe("R", "U0", (250, 300))
    return ring


def _times_and_options(model: _Model) -> int:
    """Returns the clock at the start."""
    dice = model.dice
    step_h, start_h = dice.choice((1, 2, 3)), dice.choice((0, 0, 6))
    model.add("PATTERNS", "day", *(factor * dice.uniform(0.9, 1.1) for factor in DAY[::step_h]))
    model.add("TIMES", "Duration", dice.choice((0, 24, 48)))
    model.add("TIMES", "Pattern Timestep", step_h)
    model.add("TIMES", "Start ClockTime", start_h)
    model.add("OPTIONS", "Units", "GPM" if model.us_units else "LPS")
    if dice.random() < 0.25:
        model.add("OPTIONS", "Demand Model PDA")
        model.add("OPTIONS", "Required Pressure", dice.uniform(15, 28) / model.pressure)
    return start_h * 3600


def _goals(dice: random.Random, model: bytes, nodes: list[str], limits_only: bool) -> list[Goal]:
    """Near the first day's pressures, so that some can be met and some cannot."""
    run, goals = run_file(model, 24 * 3600), []
    for node in dice.sample(nodes, dice.randint(1, 3)):
        day_m = run.pressure_m[:, run.nodes.index(node)].clip(12, 90)
        low_m, high_m, move_m = float(day_m.min()), float(day_m.max()), dice.uniform(-8, 2)
        at_least = {"at_least_m": round(low_m + move_m - dice.uniform(0, 2), 1)}
        at_most = {"at_most_m": round(high_m + move_m + dice.uniform(0, 2), 1)}
        kinds = [
            at_least,
            at_least | at_most,
            *([] if limits_only else [at_most, {"avg_m": round(day_m.mean() + move_m, 1)}]),
        ]
        goals.append(Goal(node, **dice.choice(kinds), offset_m=dice.choice((0.0, 0.0, 0.0, 1.2, -0.8))))
    return goals
