"""Checks what Steadyhead claims of its answers on random networks, afresh in EPANET 2.2. See docs/benchmarks.md."""

import argparse
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial

from benchmarks.claims.answers import CONTROL, KINDS
from benchmarks.claims.trial import Checked, check_case
from benchmarks.tables import header, row

SEARCHES = ("recommendation", "schedule", "coming hours", "PRV site", "district design")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", type=int, default=500)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--only", nargs="+", choices=KINDS, default=list(KINDS))
    parser.add_argument("--processes", type=int, default=1)
    parser.add_argument("--in-turn", action="store_true", help="Give each case only one of the slow searches.")
    arguments = parser.parse_args()
    seeds, found = range(arguments.first_seed, arguments.first_seed + arguments.cases), list[Checked]()
    with ProcessPoolExecutor(arguments.processes) as pool:
        for checked in pool.map(partial(_checked, kinds=arguments.only, in_turn=arguments.in_turn), seeds):
            found += checked
            for each in checked:
                if each.why_false and each.kind != CONTROL:
                    print(f"Seed {each.seed}, {each.kind}, {each.claim.subject}: {each.why_false}", flush=True)
    counts = Counter((each.kind, each.claim.subject) for each in found)
    false = Counter((each.kind, each.claim.subject) for each in found if each.why_false)
    subjects = sorted({subject for _, subject in counts})
    print(f"\nFalse claims, of those checked, in {len(seeds)} cases. The {CONTROL} plans are meant to have some.\n")
    header("Answer", *subjects, "All")
    for kind in arguments.only:
        pairs = [(false[kind, subject], counts[kind, subject]) for subject in subjects]
        row(kind, *(f"{wrong} of {count}" for wrong, count in (*pairs, map(sum, zip(*pairs, strict=True)))))
    sys.exit(any(kind != CONTROL for kind, _ in false))


def _checked(seed: int, kinds: list[str], in_turn: bool) -> list[Checked]:
    if in_turn:
        kinds = [kind for kind in kinds if kind not in SEARCHES or kind == SEARCHES[seed % len(SEARCHES)]]
    try:
        return list(check_case(seed, kinds))
    except Exception as error:
        error.add_note(f"Seed {seed}")
        raise


if __name__ == "__main__":
    main()
