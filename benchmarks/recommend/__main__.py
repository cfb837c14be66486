"""The recommender's score against time, beside CMA-ES. Run `python -m benchmarks.recommend --help`."""

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # as the command does; it must be set before NumPy loads

import argparse
import json
import shutil
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.recommend.baseline import Trace, cma_trace, score_at
from benchmarks.recommend.measure import Run, run_command, save
from benchmarks.recommend.planted import planted_study, with_conflicts
from steadyhead.engines.recommend import recommend
from steadyhead.engines.study.file import load_study
from steadyhead.engines.study.types import Study

ROOT = Path(__file__).parents[2]
EXAMPLE = ROOT / "data" / "example" / "district.inp"
PLANTED_TARGET_M = 0.05
CEILINGS_S = (0.25, 0.5, 1.0)
# Public models, and how many aqueduct turnouts are added to each.
NETWORKS = (
    ("l-town", 7),
    ("c-town", 0),
    ("c-town", 7),
    ("d-town", 6),
    ("ky10", 0),
    ("ky10", 5),
    ("net6", 8),
    ("modena", 10),
)


def main() -> None:
    parts = {"baseline": against_cma, "planted": fresh_planted, "scale": at_scale}
    parser = argparse.ArgumentParser(prog="python -m benchmarks.recommend", description=__doc__)
    parser.add_argument("--only", choices=parts, help="run one part")
    parser.add_argument("--inputs", type=Path, default=ROOT.parent / "shared", help="holds studies/ and networks/")
    parser.add_argument("--seeds", type=int, default=3, help="fresh planted studies for each network")
    parser.add_argument("--first-seed", type=int, default=100)
    parser.add_argument("--cma-factor", type=float, default=20, help="CMA-ES gets this many times the command's time")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        for name, part in parts.items():
            if arguments.only in (None, name):
                part(arguments, Path(folder))


def against_cma(arguments: argparse.Namespace, folder: Path) -> None:
    factor = arguments.cma_factor
    print("\nScore in metres against time. The command's time includes start-up; a ceiling covers the search only.\n")
    ceilings = [f"ceiling {seconds:g} s" for seconds in CEILINGS_S]
    _header(
        "study", "today", *ceilings, "final", "s", "MB", "no MILP", "CMA-ES, same time", f"CMA-ES, {factor:g} times"
    )
    for name, path in _fixed_studies(arguments, folder):
        study, run = load_study(path), run_command(path)
        early_m = [recommend(study, seconds=seconds).proposed.score_m for seconds in CEILINGS_S]
        without_milp_m = recommend(study, use_milp=False).proposed.score_m
        trace = _baseline(study, path, run.seconds * factor, arguments.inputs / "tools" / "evolve.py")
        trace.insert(0, (0.0, run.today_m))
        rival_m = score_at(trace, run.seconds), score_at(trace, run.seconds * factor)
        _row(name, run.today_m, *early_m, run.score_m, *_cost(run), without_milp_m, *rival_m)


def fresh_planted(arguments: argparse.Namespace, folder: Path) -> None:
    print(f"\nFresh planted studies (simulated), whose best score is 0. The target is {PLANTED_TARGET_M} m.\n")
    _header(
        "network", "turnouts added", "valves", "on target", "worst", "longest s", "on target, no MILP", "worst, no MILP"
    )
    models = [(EXAMPLE, 0), *((arguments.inputs / "networks" / f"{name}.inp", count) for name, count in NETWORKS)]
    for model, turnouts in models:
        if not model.exists():
            print(f"| {model.stem}: skipped, since {model} is missing |")
            continue
        seeds = range(arguments.first_seed, arguments.first_seed + arguments.seeds)
        studies = [planted_study(model, seed, turnouts=turnouts) for seed in seeds]
        runs = [run_command(save(study, folder)) for study in studies]
        without_milp_m = [recommend(study, use_milp=False).proposed.score_m for study in studies]
        longest = f"{max(run.seconds for run in runs):.1f}"
        found = _on_target([run.score_m for run in runs])
        _row(model.stem, turnouts, len(studies[0].valves), *found, longest, *_on_target(without_milp_m))


def at_scale(arguments: argparse.Namespace, folder: Path) -> None:
    print("\nLarger studies (simulated). Conflicting goals make the search use all its work.\n")
    _header("network", "goals", "valves", "scenarios", "today", "final", "s", "MB")
    networks = arguments.inputs / "networks"
    for model, options in (
        (networks / "l-town.inp", {"turnouts": 7}),
        (networks / "l-town.inp", {"turnouts": 7, "scenarios": 240}),
        (networks / "etown.inp", {"turnouts": 10}),
        (networks / "net6.inp", {"turnouts": 58, "points": 30}),
    ):
        if not model.exists():
            print(f"| {model.stem}: skipped, since {model} is missing |")
            continue
        planted = planted_study(model, arguments.first_seed, **options)
        for goals, study in (("planted", planted), ("conflicting", with_conflicts(planted, arguments.first_seed))):
            run = run_command(save(study, folder))
            _row(model.stem, goals, len(study.valves), len(study.scenarios), run.today_m, run.score_m, *_cost(run))


def _fixed_studies(arguments: argparse.Namespace, folder: Path) -> Iterator[tuple[str, Path]]:
    for pattern in ("aqueduct-*.toml", "jowitt-xu-*.toml"):
        yield from ((path.stem, path) for path in sorted((arguments.inputs / "studies").glob(pattern)))
    planted = planted_study(EXAMPLE, arguments.first_seed)
    yield "example, conflicting", save(with_conflicts(planted, arguments.first_seed), folder)


def _baseline(study: Study, path: Path, seconds: float, script: Path) -> Trace:
    """Prefer the independent script, which drives EPANET without any of our code."""
    if not script.exists() or not (uv := shutil.which("uv")):
        return cma_trace(study, seconds)
    command = [uv, "run", "-q", "--script", str(script), str(path), str(seconds)]
    output = subprocess.check_output(command, text=True, env=os.environ | {"PYTHONWARNINGS": "ignore"})
    return [(at_s, score_m) for at_s, score_m in json.loads(output)["trace"]]


def _on_target(scores_m: list[float]) -> tuple[str, float]:
    return f"{sum(score_m <= PLANTED_TARGET_M for score_m in scores_m)} of {len(scores_m)}", max(scores_m)


def _cost(run: Run) -> tuple[str, str]:
    return f"{run.seconds:.1f}", f"{run.megabytes:.0f}"


def _header(*names: str) -> None:
    _row(*names)
    print("|" + "---|" * len(names))


def _row(*cells: object) -> None:
    print(
        "| " + " | ".join(f"{cell:.3f}" if isinstance(cell, float) else str(cell) for cell in cells) + " |", flush=True
    )


if __name__ == "__main__":
    main()
