"""Schedules: the paper's 1,056 problems beside SLSQP, and the shared studies. Run `python -m benchmarks.schedule`."""

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # as the command does; it must be set before NumPy loads

import argparse
import json
import resource
import sys
import tempfile
import time
from dataclasses import asdict
from pathlib import Path

import numpy as np
import psutil

import steadyhead
from benchmarks.recommend.referee import Referee
from benchmarks.schedule.baseline import slsqp
from steadyhead.engines.schedule import Schedule, Scheduler
from steadyhead.engines.schedule.boundaries import Boundaries, with_boundaries
from steadyhead.engines.study.file import load_study
from steadyhead.engines.study.simulator import Simulator
from steadyhead.engines.study.types import Study

ROOT = Path(__file__).parents[2]
BOUNDARY_LINKS = ("link_2839", "link_2840")
OPENINGS = np.linspace(0, 1, 11).tolist()
DAYTIME_FROM_H = 7
EQUAL_M = 0.03
STUDIES = ("jowitt-xu-peak", "jowitt-xu-day", "bristol-closed", "bristol-dynamic")


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.schedule", description=__doc__)
    parser.add_argument("--only", choices=("sweep", "studies"), help="run one part")
    parser.add_argument("--inputs", type=Path, default=ROOT.parent / "shared", help="holds studies/ and tools/")
    parser.add_argument("--sample", type=int, default=12, help="how many of the problems SLSQP solves")
    arguments = parser.parse_args()
    if not (path := arguments.inputs / "studies" / "bristol-closed.toml").exists():
        sys.exit(f"{path} is missing.")
    if arguments.only != "studies":
        study = load_study(path)
        against_slsqp(study, sweep(study), arguments.sample)
    if arguments.only != "sweep":
        refereed(arguments.inputs)
    print(f"\nLoad average over the last minute: {psutil.getloadavg()[0]:.1f}")


def sweep(study: Study) -> list[Schedule]:
    """Every problem is solved afresh, though the night's are the same at every opening."""
    print("| opening | day's mean, m | from 07:00, m | gain from 07:00 | iterations | failures |\n" + "|---" * 6 + "|")
    started, cpu_started, schedules = time.perf_counter(), time.process_time(), list[Schedule]()
    with Scheduler(study) as scheduler:
        for opening in OPENINGS:
            scenarios = with_boundaries(study.scenarios, Boundaries(BOUNDARY_LINKS, opening))
            schedules.append(found := scheduler.solve(scenarios, check_day=False))
            gain = 1 - _daytime_m(found) / _daytime_m(schedules[0])
            cells = f"{opening:.0%}", f"{found.mean_pressure_m:.3f}", f"{_daytime_m(found):.3f}", f"{gain:.2%}"
            iterations, failures = np.mean([s.iterations for s in found.steps]), sum(not s.holds for s in found.steps)
            print(f"| {' | '.join(cells)} | {iterations:.1f} | {failures} |", flush=True)
    wall_s, cpu_s = time.perf_counter() - started, time.process_time() - cpu_started
    steps = [step for schedule in schedules for step in schedule.steps]
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    print(
        f"\n{len(steps):,} problems, {sum(not step.holds for step in steps)} failures, "
        f"{np.mean([step.iterations for step in steps]):.1f} iterations each, {wall_s:.0f} s ({cpu_s:.0f} s of CPU, "
        f"{1000 * cpu_s / len(steps):.0f} ms each), {megabytes:.0f} MB."
    )
    print(*{schedule.solver_note for schedule in schedules}, sep="\n")
    return schedules


def against_slsqp(study: Study, schedules: list[Schedule], count: int) -> None:
    """On its own, each side starts a problem with no hint. In a day, each starts from the step before."""
    random, rows = np.random.default_rng(0), {"on its own": [], "in a day": []}
    low_m, high_m = np.array([(valve.min_m, valve.max_m) for valve in study.valves]).T
    with Scheduler(study) as scheduler, Simulator(study) as simulator:
        cold_starts_m = [np.array(list(simulator.current_m.values())), high_m, (low_m + high_m) / 2]
        for _ in range(count):
            steps, place = schedules[random.integers(len(schedules))].steps, random.integers(1, len(study.scenarios))
            before, step = steps[place - 1 : place + 1]
            scheduler.solve([step.scenario], check_day=False)  # sets up this topology, as the sweep does once
            alone, alone_s = _timed(scheduler, step.scenario)
            rival = slsqp(simulator, step.scenario, cold_starts_m, alone.mean_pressure_m + EQUAL_M)
            rows["on its own"].append((alone.mean_pressure_m, alone_s, *rival))
            hint_m = np.array(list(before.settings_m.values()))
            rival = slsqp(simulator, step.scenario, [hint_m, *cold_starts_m], step.mean_pressure_m + EQUAL_M)
            rows["in a day"].append((step.mean_pressure_m, np.nan, *rival))
        _, day_s = _timed(scheduler, *(step.scenario for step in schedules[len(schedules) // 2].steps))
    print(f"\nCPU time for each of {count} problems, drawn at random. Equal means within {EQUAL_M} m.\n")
    print("| problem | Steadyhead, ms | SLSQP, ms | ratio | SLSQP equal | SLSQP better |\n" + "|---" * 6 + "|")
    for name, table in rows.items():
        ours_m, ours_s, rival_m, rival_s = np.array(table).T
        each_s = day_s / len(study.scenarios) if name == "in a day" else ours_s.mean()
        equal, better = ((rival_m <= ours_m + by_m).sum() for by_m in (EQUAL_M, -EQUAL_M))
        times = f"{1000 * each_s:.0f} | {1000 * rival_s.mean():.0f} | {rival_s.mean() / each_s:.1f}"
        print(f"| {name} | {times} | {equal} of {count} | {better} |", flush=True)


def refereed(inputs: Path) -> None:
    if not (referee := Referee(inputs / "tools")).is_independent:
        sys.exit("The referee script, or uv, is missing.")
    print("\n| study | Steadyhead's score | the referee's | shortfall | allowed | CPU s |\n" + "|---" * 6 + "|")
    with tempfile.TemporaryDirectory() as folder:
        for name in STUDIES:
            path, answer, started = inputs / "studies" / f"{name}.toml", Path(folder, "s.json"), time.process_time()
            found = steadyhead.schedule(path)
            cpu_s = time.process_time() - started
            answer.write_text(json.dumps(asdict(found)))
            says = referee.run_script("referee.py", path, answer)
            scores = f"{found.objective:.3f} | {says['objective']:.3f} | {says['shortfall']:.4f}"
            print(f"| {name} | {scores} | {says['settings_allowed'] and says['converged']} | {cpu_s:.1f} |", flush=True)


def _timed(scheduler: Scheduler, *scenarios) -> tuple[Schedule, float]:
    started = time.process_time()
    return scheduler.solve(scenarios, check_day=False), time.process_time() - started


def _daytime_m(schedule: Schedule) -> float:
    return float(np.mean([step.mean_pressure_m for step in schedule.steps if step.scenario.hour >= DAYTIME_FROM_H]))


if __name__ == "__main__":
    main()
