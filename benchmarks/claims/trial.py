"""One case: get the answers, and check what each claims."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cache

from benchmarks.claims.answers import KINDS, given_of
from benchmarks.claims.cases import make_case
from benchmarks.claims.checker import Claim, Export, why_false


@dataclass(frozen=True)
class Checked:
    seed: int
    kind: str
    claim: Claim
    why_false: str  # empty if it is true


def check_case(seed: int, kinds: Iterable[str]) -> Iterator[Checked]:
    case = make_case(seed)
    given = given_of(case)

    @cache
    def export(file: bytes, today_file: bytes, in_scenarios: bool) -> Export:
        today = None if file == today_file else export(today_file, today_file, in_scenarios)
        return Export(case, file, today, in_scenarios=in_scenarios)

    for kind in kinds:
        for answer in KINDS[kind](case, given):
            plan = export(answer.file, answer.today_file, answer.in_scenarios)
            yield from (Checked(seed, kind, claim, why_false(claim, plan)) for claim in answer.claims)
