"""The recommender's score against time, beside CMA-ES. Run `python -m benchmarks.recommend --help`."""

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # as the command does; it must be set before NumPy loads

import argparse
import itertools
import math
import tempfile
from collections.abc import Iterator
from pathlib import Path

import psutil

from benchmarks.recommend.baseline import cma_trace, score_at
from benchmarks.recommend.measure import Run, run_command, save, score_trace
from benchmarks.recommend.planted import KINDS, planted_study, with_conflicts
from benchmarks.recommend.referee import Referee
from steadyhead.engines.study.file import load_study
from steadyhead.engines.study.types import Study

ROOT = Path(__file__).parents[2]
EXAMPLE = ROOT / "data" / "example" / "district.inp"
PLANTED_TARGET_M = 0.05
NEAR_M = 0.02
MOMENTS_S = (0.25, 0.5, 1.0)
# Public models, and how many aqueduct turnouts are added to each.
NETWORKS = (
    *(("l-town", 0), ("l-town", 7), ("c-town", 0), ("c-town", 7), ("d-town", 0), ("d-town", 6)),
    *(("ky10", 0), ("ky10", 5), ("net6", 0), ("net6", 8)),
)


def main() -> None:
    parts = {"baseline": against_cma, "milp": what_the_milp_adds, "planted": fresh_planted, "scale": at_scale}
    parser = argparse.ArgumentParser(prog="python -m benchmarks.recommend", description=__doc__)
    parser.add_argument("--only", choices=parts, help="run one part")
    parser.add_argument("--inputs", type=Path, default=ROOT.parent / "shared", help="holds studies/, networks/, tools/")
    parser.add_argument("--seeds", type=int, default=1, help="fresh planted studies of each kind on each network")
    parser.add_argument("--first-seed", type=int, default=1000)
    parser.add_argument("--cma-factor", type=float, default=20, help="CMA-ES gets this many times the command's time")
    parser.add_argument("--cma-on", default="conflict", help="run CMA-ES on the studies with this in their name")
    arguments = parser.parse_args()
    referee = Referee(arguments.inputs / "tools")
    print(f"Scores are in metres, from {'the referee script' if referee.is_independent else 'Steadyhead itself'}.")
    with tempfile.TemporaryDirectory() as folder:
        for name, part in parts.items():
            if arguments.only in (None, name):
                part(arguments, referee, Path(folder))
                print(f"\nLoad average over the last minute: {psutil.getloadavg()[0]:.1f}")


def against_cma(arguments: argparse.Namespace, referee: Referee, folder: Path) -> None:
    factor = arguments.cma_factor
    print("\nThe whole command, with its start-up, beside CMA-ES.\n")
    _header("study", "today", "final", "wall s", "CPU s", "MB", "CMA-ES, same time", f"CMA-ES, {factor:g} times")
    for name, path in _fixed_studies(arguments, referee, folder):
        study, run, rival_m = load_study(path), run_command(path), ("", "")
        if arguments.cma_on in name:
            seconds = run.seconds * factor
            trace = (
                referee.run_script("evolve.py", path, seconds)["trace"]
                if referee.is_independent
                else cma_trace(study, seconds)
            )
            rival_m = (score_at([(0.0, run.today_m), *trace], at_s) for at_s in (run.seconds, seconds))
        _row(name, run.today_m, _judged(referee, study, path, run, folder), *_cost(run), *rival_m)


def what_the_milp_adds(arguments: argparse.Namespace, referee: Referee, folder: Path) -> None:
    print(
        f"\nThe search's own score against its CPU time, and the time to come within {NEAR_M} m of the better answer."
    )
    print("Each cell is with the MILP / without it.\n")
    _header("study", *(f"at {seconds:g} s" for seconds in MOMENTS_S), "final", "s to come near")
    for name, path in _fixed_studies(arguments, referee, folder):
        traces = [score_trace(load_study(path), use_milp=use_milp) for use_milp in (True, False)]
        near_m = min(trace[-1][1] for trace in traces) + NEAR_M
        scores = [[f"{score_at(trace, seconds):.3f}" for trace in traces] for seconds in MOMENTS_S]
        final = [f"{trace[-1][1]:.3f}" for trace in traces]
        times = [next((f"{at_s:.1f}" for at_s, score_m in trace if score_m <= near_m), "never") for trace in traces]
        _row(name, *(" / ".join(pair) for pair in (*scores, final, times)))


def fresh_planted(arguments: argparse.Namespace, referee: Referee, folder: Path) -> None:
    print(f"\nFresh planted studies (simulated), whose best score is 0. The target is {PLANTED_TARGET_M} m.\n")
    _header("network", "turnouts added", "valves", "on target", "worst", "longest wall s", "longest CPU s")
    models = [(EXAMPLE, 0), *((arguments.inputs / "networks" / f"{name}.inp", count) for name, count in NETWORKS)]
    seeds = itertools.count(arguments.first_seed)
    for model, turnouts in filter(lambda entry: _is_there(entry[0]), models):
        runs, scores_m = [], []
        for kind in KINDS * arguments.seeds:
            study = planted_study(model, next(seeds), referee, folder, kind=kind, turnouts=turnouts)
            runs.append(run_command(path := save(study, folder)))
            scores_m.append(_judged(referee, study, path, runs[-1], folder))
        on_target = f"{sum(score_m <= PLANTED_TARGET_M for score_m in scores_m)} of {len(scores_m)}"
        longest = f"{max(run.seconds for run in runs):.1f}", f"{max(run.cpu_seconds for run in runs):.1f}"
        _row(model.stem, turnouts, len(study.valves), on_target, max(scores_m), *longest)


def at_scale(arguments: argparse.Namespace, _: Referee, folder: Path) -> None:
    print("\nLarger studies (simulated), scored by Steadyhead. Conflicting goals make the search use all its work.\n")
    _header("network", "goals", "valves", "scenarios", "today", "final", "wall s", "CPU s", "MB")
    ourselves = Referee(folder)  # the script holds a project open for each scenario, which is too much here
    for name, options in (
        ("l-town", {"turnouts": 7}),
        ("l-town", {"turnouts": 7, "scenarios": 240}),
        ("etown", {"turnouts": 10}),
        ("net6", {"turnouts": 58, "points": 30}),
    ):
        if _is_there(model := arguments.inputs / "networks" / f"{name}.inp"):
            planted = planted_study(model, arguments.first_seed, ourselves, folder, **options)
            for goals, study in (("planted", planted), ("conflicting", with_conflicts(planted, arguments.first_seed))):
                run = run_command(save(study, folder))
                _row(name, goals, len(study.valves), len(study.scenarios), run.today_m, run.score_m, *_cost(run))


def _fixed_studies(arguments: argparse.Namespace, referee: Referee, folder: Path) -> Iterator[tuple[str, Path]]:
    patterns = "aqueduct-*.toml", "jowitt-xu-*.toml"
    paths = [path for pattern in patterns for path in sorted((arguments.inputs / "studies").glob(pattern))]
    yield from ((path.stem, path) for path in paths)
    if not paths:
        planted = planted_study(EXAMPLE, arguments.first_seed, referee, folder)
        yield "example, conflicting", save(with_conflicts(planted, arguments.first_seed), folder)


def _judged(referee: Referee, study: Study, path: Path, run: Run, folder: Path) -> float:
    """An answer that breaks one of the study's limits has no score."""
    verdict = referee.judge(path, run.settings_m, study.pressure_unit, folder)
    return verdict.score_m if verdict.is_legal else math.inf


def _is_there(model: Path) -> bool:
    if not model.exists():
        print(f"| {model.stem}: skipped, since {model} is missing |")
    return model.exists()


def _cost(run: Run) -> tuple[str, str, str]:
    return f"{run.seconds:.1f}", f"{run.cpu_seconds:.1f}", f"{run.megabytes:.0f}"


def _header(*names: str) -> None:
    _row(*names)
    print("|" + "---|" * len(names))


def _row(*cells: object) -> None:
    print(
        "| " + " | ".join(f"{cell:.3f}" if isinstance(cell, float) else str(cell) for cell in cells) + " |", flush=True
    )


if __name__ == "__main__":
    main()
