"""One case: get the answers, and check what each claims."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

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

    for kind in kinds:
        exports: dict[bytes, Export] = {}
        for answer in KINDS[kind](case, given):
            for file in (answer.today_file, answer.file):
                if file not in exports:
                    exports[file] = Export(
                        answer.asked_of(case), file, exports.get(answer.today_file), in_scenarios=answer.in_scenarios
                    )
            yield from (Checked(seed, kind, claim, why_false(claim, exports[answer.file])) for claim in answer.claims)
