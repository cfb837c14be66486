"""Fresh planted studies: the goals are the pressures of hidden settings, so the best score is 0. All are simulated."""

import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np

from steadyhead.engines.hydraulics.network import read_network
from steadyhead.engines.hydraulics.scenario import Scenario
from steadyhead.engines.hydraulics.toolkit import EN, Project
from steadyhead.engines.study.file import load_model_text
from steadyhead.engines.study.simulator import Simulator
from steadyhead.engines.study.types import Point, Study, Valve

RANGE_M = 12.0
HIDDEN_M = 5.0  # hidden settings lie this near to today's
AQUEDUCT = "AQUEDUCT+"


def planted_study(model: Path, seed: int, *, turnouts: int = 0, scenarios: int = 24, points: int = 8) -> Study:
    random = np.random.default_rng(seed)
    text = load_model_text(model)
    if turnouts:
        text = _with_turnouts(text, turnouts, random)
    study = Study(text, _valves(text), _scenarios(scenarios, random, has_aqueduct=turnouts > 0))
    with Simulator(study) as simulator:
        today, network = simulator.today, simulator.network
        for _ in range(20):
            hidden_m = {
                valve.id: max(valve.min_m, today.settings_m[valve.id] + random.uniform(-HIDDEN_M, HIDDEN_M))
                for valve in study.valves
            }
            if (hidden := simulator.evaluate(hidden_m)).trusted:
                break
    solved = ~np.isnan(today.flow_m3s[:, 0])
    pressure_m = hidden.pressure_m[solved]
    # Points that no valve moves would make the study trivial.
    moved_m = np.nan_to_num(np.abs(pressure_m - today.pressure_m[solved]).mean(axis=0)) * network.is_junction
    candidates = np.flatnonzero(moved_m >= min(0.3, np.sort(moved_m)[-points]))
    goals = tuple(
        Point(network.node_ids[node], *(round(float(f(pressure_m[:, node])), 3) for f in (np.min, np.mean, np.max)))
        for node in random.choice(candidates, points, replace=False)
    )
    return replace(study, points=goals)


def with_conflicts(study: Study, seed: int) -> Study:
    """Shift each point's goals at random, so that they cannot all be met."""
    shifts_m = np.random.default_rng(seed).normal(0, 2, len(study.points)).tolist()
    shifted = [
        replace(point, **{key: getattr(point, key) + shift_m for key in ("min_m", "avg_m", "max_m")})
        for point, shift_m in zip(study.points, shifts_m, strict=True)
    ]
    return replace(study, points=tuple(shifted))


def _valves(text: str) -> tuple[Valve, ...]:
    with Project(text) as project:
        network, setting_m = read_network(project), project.link_values(EN.EN_INITSETTING)
    return tuple(
        Valve(network.link_ids[link], max(0.0, float(setting_m[link]) - RANGE_M), float(setting_m[link]) + RANGE_M)
        for link in np.flatnonzero(network.link_type == EN.EN_PRV)
    )


def _scenarios(count: int, random: np.random.Generator, *, has_aqueduct: bool) -> tuple[Scenario, ...]:
    return tuple(
        Scenario(
            name=str(number),
            hour=24 * number / count,
            demand_factor=round(random.uniform(0.85, 1.15), 2),
            source_offsets_m={AQUEDUCT: round(random.uniform(-9, 3), 1)} if has_aqueduct else {},
        )
        for number in range(count)
    )


def _with_turnouts(text: str, count: int, random: np.random.Generator) -> str:
    """Add an aqueduct that feeds random junctions through PRVs, each set to the pressure there."""
    with Simulator(Study(text, (), (Scenario("morning", hour=8),))) as simulator:
        network, pressure_m = simulator.network, simulator.today.pressure_m[0]
    fit = network.is_customer & (pressure_m > 20) & (pressure_m < 120)
    fit[np.concatenate([ends[network.link_type > EN.EN_PIPE] for ends in (network.start, network.end)])] = False
    nodes = random.choice(np.flatnonzero(fit), count, replace=False)
    with Project(text) as project, tempfile.TemporaryDirectory() as folder:
        roughness = float(np.median(project.link_values(EN.EN_ROUGHNESS)[network.link_type == EN.EN_PIPE]))
        head_m = float((pressure_m + network.elevation_m)[nodes].max()) + 25
        project.setnodevalue(project.addnode(AQUEDUCT, EN.EN_RESERVOIR), EN.EN_ELEVATION, head_m)
        for number, node in enumerate(nodes):
            inlet, outlet = f"TO+{number}-in", f"TO+{number}-out"
            for name in (inlet, outlet):
                project.setnodevalue(project.addnode(name, EN.EN_JUNCTION), EN.EN_ELEVATION, network.elevation_m[node])
            for name, start, end in ((inlet, AQUEDUCT, inlet), (outlet, outlet, network.node_ids[node])):
                project.setpipedata(project.addlink(name, EN.EN_PIPE, start, end), 50.0, 200.0, roughness, 0.0)
            valve = project.addlink(f"TO+{number}", EN.EN_PRV, inlet, outlet)
            project.setlinkvalue(valve, EN.EN_DIAMETER, 200.0)
            project.setlinkvalue(valve, EN.EN_INITSETTING, round(float(pressure_m[node]), 1))
        project.saveinpfile(str(path := Path(folder, "model.inp")))
        return load_model_text(path)
