"""Today's settings in a month's scenarios. This calls EPANET, so it runs in a child process."""

from steadyhead.engines.study.wording import Wording
from steadyhead.features.studies.outcome import describe_outcome
from steadyhead.features.studies.schemas import StudyInputs
from steadyhead.features.studies.simulating import open_study
from steadyhead.features.watch.schemas import Forecast


def forecast(content: bytes, inputs: StudyInputs, wording: Wording) -> Forecast:
    opened = open_study(content, inputs)
    today, network = opened.simulator.today, opened.simulator.network
    return Forecast(
        outcome=describe_outcome(today, today, opened.study, network, inputs, opened.notes),
        days=opened.judge(wording, inputs).days(),
    )
