"""Fuzzes the file readers with atheris: `python -m tests.fuzz.readers FOLDER --runs 5000`.

FOLDER keeps the inputs that reached new code, so a second run goes on from the first. Each kind of failure is printed
once, and its input is saved there as `failure-*`. If there is any, the exit status is 1.
"""

import argparse
import multiprocessing
import os
import random
import re
import sys
import traceback
import warnings
from collections import Counter
from pathlib import Path

import atheris

from steadyhead.core.errors import SteadyheadError
from tests.fuzz.targets import TARGETS

GUIDING = ("inp", "readings", "leaks", "hydrants", "places", "study", "districts.brief_file")
_WORD = re.compile(rb'"[^"\n<>]{0,30}"|[-\w.:]+')
_AWKWARD = [
    *(b"", b"0", b"-1", b"1e-320", b"1e29", b"-1e29", b"1e308", b"1e999", b"nan", b"inf", b"2147483648", b"9" * 25),
    *(b"9" * 5000, b"0x" + b"f" * 5000, b"true", b"null", b"[]", b"{}", b"[[]]", b'""', b'"', b";", b"\0", b"\n"),
    *(b'"\\u0000"', b'"\\ud800"', b"0001-01-01", b"9999-12-31", b"2024-02-30", b"99:99", b"1:2:3:4:5", b"+99:00"),
    *(word.encode() for word in ("²", "٣", "İ", "ß" * 31, "\u2028", "\xa0", "😀" * 31, '"a b"', "x" * 1100)),
]


class Campaign:
    def __init__(self, name, runs):
        self.name, self.runs = name, runs
        self.read, seeds = TARGETS[name]
        self.accepted, self.outcomes, self.failures = list(seeds), Counter(), set()

    def run(self, folder, seed):
        (folder / self.name).mkdir(parents=True, exist_ok=True)
        os.chdir(folder)
        warnings.simplefilter("ignore")
        for index, data in enumerate(self.accepted):
            self.read(data)
            Path(self.name, f"seed-{index}").write_bytes(data)
        flags = [f"-seed={seed}", "-max_len=12000", "-timeout=30", "-rss_limit_mb=2000", "-verbosity=0"]
        atheris.Setup([sys.argv[0], self.name, *flags], self.try_one, custom_mutator=self.mutate)
        atheris.Fuzz()

    def mutate(self, data, max_size, seed):
        """Changes to whole words and lines of a file that was accepted get further than changes to bytes."""
        pick = random.Random(seed)
        data = pick.choice([data, pick.choice(self.accepted)])
        words, lines, way = list(_WORD.finditer(data)), data.split(b"\n"), pick.random()
        if way < 0.6 and words:
            old, new = pick.choice(words), pick.choice(_AWKWARD) if way < 0.4 else pick.choice(words)[0]
            return (data[: old.start()] + new + data[old.end() :])[:max_size]
        if way < 0.7:
            at = pick.randrange(len(lines))
            lines[at : at + pick.randrange(2)] = pick.sample(lines, pick.randrange(2))
            return b"\n".join(lines)[:max_size]
        return atheris.Mutate(data, min(max_size, len(data) + 50))

    def try_one(self, data):
        try:
            self.read(data)
            self.outcomes["read"] += 1
            self.accepted[200:] = []
            self.accepted.insert(self.outcomes.total() % 400, data)
        except SteadyheadError:
            self.outcomes["refused"] += 1
        except BaseException as error:  # a panic in Rust is no Exception
            self.outcomes["failed"] += 1
            self._note(data, error)
        if self.outcomes.total() >= self.runs:
            print(self.name, *(f"{self.outcomes[key]} {key}" for key in ("read", "refused", "failed")), flush=True)
            os._exit(bool(self.failures))  # libFuzzer never returns, and takes an ordinary exit for a crash

    def _note(self, data, error):
        frames = traceback.extract_tb(error.__traceback__)
        place = ([frame for frame in frames if "steadyhead" in Path(frame.filename).parts] or frames[:2])[-1]
        label = f"failure-{self.name}-{type(error).__name__}-{Path(place.filename).stem}-{place.lineno}"
        if label not in self.failures:
            self.failures.add(label)
            Path(label).write_bytes(data)
            print(label, "".join(traceback.format_exception(error, limit=-3))[-1000:], sep="\n", flush=True)


def instrument():
    """Only the readers guide the search. The solvers behind them would take long to instrument."""
    for name, module in list(sys.modules.items()):
        if name.removeprefix("steadyhead.engines.").startswith(GUIDING) and name.startswith("steadyhead."):
            for item in list(vars(module).values()):
                for function in list(vars(item).values()) if isinstance(item, type) else [item]:
                    if getattr(function, "__module__", None) == name and hasattr(function, "__code__"):
                        atheris.instrument_func(function)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--runs", type=int, default=5000, help="for each reader")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--only", nargs="+", choices=TARGETS, default=TARGETS)
    options = parser.parse_args()

    instrument()
    statuses = []
    for name in options.only:  # libFuzzer can start only once in a process
        campaign = Campaign(name, options.runs)
        process = multiprocessing.get_context("fork").Process(target=campaign.run, args=(options.folder, options.seed))
        process.start()
        process.join()
        statuses.append(process.exitcode)
    sys.exit(any(statuses))


if __name__ == "__main__":
    main()
