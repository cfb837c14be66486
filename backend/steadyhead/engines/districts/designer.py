"""From a model and a brief to a design that EPANET has shown to keep the hard rules."""

from collections.abc import Callable

from steadyhead.core.errors import InputError
from steadyhead.engines.districts.bench import Bench
from steadyhead.engines.districts.brief import Brief
from steadyhead.engines.districts.checking import check_brief, check_choices
from steadyhead.engines.districts.design import Design
from steadyhead.engines.districts.drafting import Draft
from steadyhead.engines.districts.explaining import notes_on, why_none
from steadyhead.engines.districts.ground import Ground
from steadyhead.engines.districts.objective import Objective
from steadyhead.engines.districts.proving import Prover
from steadyhead.engines.districts.search import Search
from steadyhead.engines.hydraulics.network import read_network
from steadyhead.engines.hydraulics.toolkit import Project
from steadyhead.engines.inp.reader import read_model
from steadyhead.engines.study.wording import Wording

ATTEMPTS = 7
MOVED = "The districts as they stood broke a hard rule with these choices, so their boundaries were moved."


def design_districts(
    content: bytes,
    brief: Brief,
    words: Wording | None = None,
    report: Callable[[float, str], None] = lambda fraction, message: None,
    name: str = "The model",
) -> Design:
    """`content` is the user's own file. If no valid design is found, an InputError says why."""
    words, text = words or Wording(), read_model(content, name).text
    with Project(text) as project:
        network = read_network(project)
        check_brief(brief, network, words)
        report(0.0, "Solving the network as it is today")
        ground = Ground(text, project, network, brief)
        check_choices(ground, words)
        with Bench(ground) as bench:
            objective, prover = Objective(ground, bench), Prover(ground, content)
            search = Search(objective, words, lambda fraction, message: report(0.03 + 0.92 * fraction, message))
            best, short = None, None
            for outcome in search.finalists():
                best = best or outcome
                for attempt in range(ATTEMPTS):
                    # Pockets are the first thing to give up.
                    final = search.with_pockets(outcome) if outcome.is_valid and attempt < ATTEMPTS - 1 else outcome
                    if not (final.is_valid and final.predicted):
                        break
                    report(0.96, "Checking the design in EPANET, hour by hour")
                    draft = Draft(final, final.predicted)
                    if (proof := prover.prove(final.layout, draft.stations())).holds:
                        notes = [*[MOVED] * search.moved_kept_districts, *notes_on(final.layout.division, words)]
                        return draft.design(proof, tuple(notes), objective.evaluations)
                    short, outcome = proof.short, search.made_good(outcome, proof)
            raise InputError(why_none(ground, best, short, words))
