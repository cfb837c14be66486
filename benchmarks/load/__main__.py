"""A real service under load, with simulated users and readings. Run `python -m benchmarks.load --help`."""

import argparse
import asyncio
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np

from benchmarks.load import memory, phases
from benchmarks.load.phases import Phase
from benchmarks.load.site import Site, prepare
from benchmarks.load.work import Stream
from benchmarks.readings.installation import running_installation
from benchmarks.tables import header, row
from steadyhead.infra import jobs

TARGET_MS = 300


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.load", description=__doc__)
    parser.add_argument("--browsers", type=int, default=50)
    parser.add_argument("--readings", type=int, default=1000, help="a second")
    parser.add_argument("--sensors", type=int, default=100, help="that share those readings; at least 40")
    parser.add_argument("--seconds", type=int, default=60, help="with one recommendation; then half as long with more")
    parser.add_argument("--what-ifs", type=int, default=1000)
    arguments = parser.parse_args()
    if not 40 <= arguments.sensors <= arguments.readings or arguments.browsers < 1 or arguments.seconds < 2:
        parser.error("it takes a browser, 2 seconds, and from 40 sensors up to as many as --readings")
    started = time.perf_counter()
    behind_s = round(1.5 * arguments.seconds * (arguments.readings / arguments.sensors - 1))
    with tempfile.TemporaryDirectory() as folder, running_installation(Path(folder)) as installation:
        site = prepare(installation, arguments.sensors, arguments.browsers, behind_s)
        found = asyncio.run(measure(site, Stream(site, arguments.readings, behind_s), arguments.seconds))
        show(found)
        print("\nResident memory in MB.\n")
        header("what-ifs", "API", "its EPANET processes", "ms between answers")
        for done, api_mb, children_mb, ms in memory.megabytes_over(site, arguments.what_ifs):
            row(done, f"{api_mb:.1f}", f"{children_mb:.1f}", f"{ms:.0f}" if done else "")
    print(f"\nThe benchmark took {time.perf_counter() - started:.0f} s.")
    if errors := [error for phase in found.values() for error in phase.record.errors]:
        sys.exit("\n".join([f"{len(errors)} errors, among them:", *errors[:10]]))


async def measure(site: Site, stream: Stream, seconds: int) -> dict[str, Phase]:
    await phases.warm_up(site)
    return {
        "idle": await phases.idle(site),
        "loaded": await phases.loaded(site, stream, seconds, 1),
        "every place taken": await phases.loaded(site, stream, seconds / 2, jobs.JOBS_AT_ONCE[jobs.COMPUTE] + 1),
    }


def show(found: dict[str, Phase]) -> None:
    def line(name: str, figure: Callable[[Phase], object]) -> None:
        row(name, *map(figure, found.values()))

    def all_ms(phase: Phase) -> list[float]:
        return [ms for times in phase.record.ms.values() for ms in times]

    print(f"Times are the median / the 95th percentile (of so many). The target is {TARGET_MS} ms for the latter.\n")
    header("", *found)
    line("Pages' requests, ms", lambda phase: _spread(all_ms(phase)))
    line("Opening a page, ms", lambda phase: _spread(phase.record.opening_ms))
    line("From a reading to its alert, ms", lambda phase: _spread([s * 1000 for s in phase.record.alert_s]))
    line("Errors", lambda phase: len(phase.record.errors))
    line("Readings stored a second", lambda phase: f"{phase.record.readings / phase.seconds:,.0f}")
    line("Recommendations at work, mean", lambda phase: f"{phase.runs_at_work:.1f}")
    line("Cores used by the service", lambda phase: f"{phase.cores_used:.1f}")
    line("Load average", lambda phase: f"{phase.load_average:.1f}")
    print()
    header("request, ms", *found)
    for kind in sorted({kind for phase in found.values() for kind in phase.record.ms}):
        row(kind, *(_spread(phase.record.ms.get(kind, [])) for phase in found.values()))


def _spread(values: Sequence[float]) -> str:
    return "{:,.0f} / {:,.0f} ({:,})".format(*np.percentile(values, [50, 95]), len(values)) if values else ""


if __name__ == "__main__":
    main()
