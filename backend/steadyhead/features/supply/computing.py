"""The check of supply and storage. This calls EPANET, so it runs in a child process."""

from steadyhead.engines.districts.supply import assess_supply
from steadyhead.engines.districts.supply.wording import headline
from steadyhead.engines.inp.editor import edit_model
from steadyhead.engines.recommend.effort import Progress
from steadyhead.features.engineering.kinds import Finished, Given, Report
from steadyhead.features.studies.assembly import model_edits
from steadyhead.features.studies.schemas import Changes
from steadyhead.features.supply.schemas import SupplyRequest, SupplyResult


def check_supply(given: Given, request: SupplyRequest, progress: Report) -> Finished[SupplyResult]:
    content = edit_model(given.content, model_edits(given.inputs.valves, Changes()))
    supply = assess_supply(
        content, request.brief(), None, given.wording, lambda fraction, message: progress(Progress(fraction, message))
    )
    return Finished(SupplyResult(supply=supply), headline(supply))
