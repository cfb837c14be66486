"""The age of the water in tanks and at customers, from EPANET's quality solver."""

import numpy as np

from steadyhead.core.time import HOUR_S
from steadyhead.engines.hydraulics.controls import apply_conditions
from steadyhead.engines.hydraulics.network import Network
from steadyhead.engines.hydraulics.results import bulk_reader
from steadyhead.engines.hydraulics.scenario import Conditions
from steadyhead.engines.hydraulics.toolkit import EN, Floats, Project, ToolkitError
from steadyhead.engines.safety.finding import NOISE, Finding, never, others, skipped
from steadyhead.engines.safety.multiday import DaysRun, hourly_stepper
from steadyhead.engines.safety.tank_checks import unfinished
from steadyhead.engines.study.safety import SafetyLimits
from steadyhead.engines.study.wording import Wording

QUALITY_STEP_S = 600
TOLERANCE_H = 0.25  # parcels of water this close in age are merged
LONGEST_STAY_H = 60 * 24.0
STAGNANT = 0.9  # the water ages by at least this many hours in an hour: hardly any is new


def simulate_age(text: str, network: Network, overrides: Conditions, run: DaysRun) -> Floats | None:
    """Hour by node. A run cannot age water beyond its own length, so each tank starts at its residence time."""
    ages_h = []
    with Project(text) as project:
        apply_conditions(project, network, overrides)
        project.setqualtype(EN.EN_AGE, "", "", "")
        project.setoption(EN.EN_TOLERANCE, TOLERANCE_H)
        project.settimeparam(EN.EN_QUALSTEP, QUALITY_STEP_S)
        stay_h = {tank.tank.node: 24 / max(tank.turnover, 24 / LONGEST_STAY_H) for tank in run.tanks}
        for node in range(len(network.node_ids)):
            project.setnodevalue(node + 1, EN.EN_INITQUAL, stay_h.get(node, 0.0))
        nodes = bulk_reader(project, "getnodevalues", len(network.node_ids))
        try:
            for step in hourly_stepper(project, network, run.hours // 24).steps(with_quality=True):
                if step.time_s % HOUR_S == 0:
                    ages_h.append(nodes(EN.EN_QUALITY))
        except ToolkitError:
            return None
    return np.array(ages_h) if len(ages_h) == run.hours + 1 and np.isfinite(ages_h).all() else None


def water_age(ages_h: Floats | None, run: DaysRun, network: Network, limits: SafetyLimits, words: Wording) -> Finding:
    """Each place is judged by its mean over the last day."""
    if ages_h is None:
        return skipped("EPANET could not work out the water's age." if run.complete else unfinished(run))
    places = network.is_customer.copy()
    places[[tank.tank.node for tank in run.tanks]] = True
    if not (nodes := np.flatnonzero(places)).size:
        return skipped("The model has no customers and no tanks.")
    ids = [network.node_ids[node] for node in nodes.tolist()]
    mean_h = ages_h[-24:, nodes].mean(axis=0)
    # Water that was there at the start, and is still not being replaced, has an age that the run cannot tell.
    stagnant = (ages_h[-1, nodes] - ages_h[-25, nodes] >= STAGNANT * 24) & (mean_h >= STAGNANT * (run.hours - 12))
    past = np.maximum(mean_h - limits.oldest_water_h, np.where(stagnant, 1.0, -np.inf))

    def detail(place: int) -> str:
        age = words.duration(min(mean_h[place], LONGEST_STAY_H))
        return f"more than {age} old and still ageing" if stagnant[place] else f"about {age} old"

    worst, limit = int(past.argmax()), words.duration(limits.oldest_water_h)
    summary = f"The oldest water, at {words.node(ids[worst])}, is {detail(worst)}"
    summary += f", against a limit of {limit}.{others(past, 'place')}" if past[worst] > NOISE else f", within {limit}."
    return Finding(summary, "node", ids, past, never(len(ids)), detail)
