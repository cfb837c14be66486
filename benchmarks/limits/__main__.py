"""Sends each case to a real service, and prints its time and the rise in memory. Run `python -m benchmarks.limits`."""

import argparse
import re
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from pathlib import Path

import psutil

from benchmarks.limits.cases import CASES, Case
from benchmarks.readings.installation import Installation, running_installation
from tests.features.places.mapped import MAPPED_TOWN

SAMPLE_S = 0.01


def measure(installation: Installation, url: str, case: Case) -> str:
    (method, path), content = case.route.split(), case.make()
    body = {"files": {"file": ("upload", content)}} if isinstance(content, bytes) else {"json": content}
    request = installation.client.build_request(method, url + path, **body)
    _wait_until_quiet(installation)
    # Only the processes that wait now can do the work. One that starts meanwhile is the spare for the next file.
    before = _resident_bytes(psutil.Process().children(recursive=True))
    rise, processor_s, started = 0, installation.processor_s(), time.perf_counter()
    with ThreadPoolExecutor(1) as thread:
        answer = thread.submit(installation.client.send, request)
        while not wait([answer], SAMPLE_S).done:
            rise = max(rise, sum(size - before[each] for each, size in _resident_bytes(list(before)).items()))
    clock_s, processor_s = time.perf_counter() - started, installation.processor_s() - processor_s
    response = answer.result()
    if not (response.is_client_error and case.refusal in response.text if case.refusal else response.is_success):
        return f"| {case.name} | Unexpected {response.status_code}: {response.text[:200]} |"
    return f"| {case.name} | {response.status_code} | {clock_s:.1f} | {processor_s:.1f} | {rise / 1e6:,.0f} |"


def _resident_bytes(processes: list[psutil.Process]) -> dict[psutil.Process, int]:
    sizes = {}
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            sizes[process] = process.memory_info().rss
    return sizes


def _wait_until_quiet(installation: Installation) -> None:
    """Until the spare child has started, so that its start is not counted."""
    used_s = 0.0
    while (now_s := installation.processor_s()) - used_s > 0.02:
        used_s = now_s
        time.sleep(0.5)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.limits", description=__doc__)
    parser.add_argument("--only", default="", help="a regular expression for the cases' names")
    only = parser.parse_args().only
    with tempfile.TemporaryDirectory() as folder, running_installation(Path(folder)) as installation:
        network = installation.call("POST", "/networks", files={"file": ("town.inp", MAPPED_TOWN.encode())})
        print("| Input | Status | Clock, s | Processor, s | Memory, MB |\n|---|---|---|---|---|")
        for case in CASES:
            if re.search(only, case.name):
                print(measure(installation, f"/networks/{network['id']}", case), flush=True)


if __name__ == "__main__":
    main()
