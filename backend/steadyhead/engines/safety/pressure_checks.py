"""The lowest and the highest pressure at every customer."""

import numpy as np

from steadyhead.engines.hydraulics.network import Network
from steadyhead.engines.safety.finding import NOISE, Finding, never, others, skipped
from steadyhead.engines.safety.moments import Moments
from steadyhead.engines.study.safety import PSI, SafetyLimits
from steadyhead.engines.study.wording import Wording

CUT_OFF_M = -1e4  # stands for the pressure of a customer with no water: worse than any other
NO_SERVICE_M = -1.0
NO_SOLUTION = "EPANET found no solution in any scenario."
NO_CUSTOMERS = "No junction of the model has a demand."


def lowest_pressure(moments: Moments, network: Network, limits: SafetyLimits, words: Wording) -> Finding:
    customers = np.flatnonzero(network.is_customer)
    if not len(moments) or not customers.size:
        return skipped(NO_CUSTOMERS if len(moments) else NO_SOLUTION)
    ids = [network.node_ids[node] for node in customers.tolist()]
    pressure_m = np.nan_to_num(moments.pressure_m[:, customers].clip(CUT_OFF_M / 2), nan=CUT_OFF_M)
    lowest_m = pressure_m.min(axis=0)

    def detail(place: int) -> str:
        state = "no water" if lowest_m[place] == CUT_OFF_M else words.pressure(lowest_m[place])
        return f"{state} {moments.when[pressure_m[:, place].argmin()]}"

    worst = int(lowest_m.argmin())
    # Below zero the figures only say that the model cannot supply its demand, so none is worse than another.
    served_m = np.where(lowest_m == CUT_OFF_M, CUT_OFF_M, lowest_m.clip(NO_SERVICE_M))
    past_warning, past_failing = limits.low_m - served_m, limits.lowest_m - served_m
    summary = f"{words.node(ids[worst])} has {detail(worst)}"
    if lowest_m[worst] == CUT_OFF_M:
        summary += f": it is cut off from every source.{others((lowest_m == CUT_OFF_M) * 1.0, 'junction')}"
    elif past_failing[worst] > NOISE:
        summary += f", below the least allowed, {words.pressure(limits.lowest_m)}.{others(past_failing, 'junction')}"
    elif past_warning[worst] > NOISE:
        summary += f", below the {words.pressure(limits.low_m)} of normal service.{others(past_warning, 'junction')}"
    else:
        summary = f"Every customer keeps {words.pressure(limits.low_m)}. The lowest is {detail(worst)}, at "
        summary += f"{words.node(ids[worst])}."
    return Finding(summary, "node", ids, past_warning, past_failing, detail, may_worsen=PSI)


def highest_pressure(moments: Moments, network: Network, limits: SafetyLimits, words: Wording) -> Finding:
    customers = np.flatnonzero(network.is_customer)
    pressure_m = np.nan_to_num(moments.pressure_m[:, customers], nan=CUT_OFF_M)
    if not (pressure_m > CUT_OFF_M).any():
        return skipped("No customer has water." if len(moments) else NO_SOLUTION)
    ids = [network.node_ids[node] for node in customers.tolist()]
    highest_m = pressure_m.max(axis=0)

    def detail(place: int) -> str:
        return f"{words.pressure(highest_m[place])} {moments.when[pressure_m[:, place].argmax()]}"

    worst = int(highest_m.argmax())
    past_warning = highest_m - limits.high_m
    past_failing = never(len(ids)) if limits.highest_m is None else highest_m - limits.highest_m
    summary = f"{words.node(ids[worst])} has {detail(worst)}"
    if limits.highest_m is not None and past_failing[worst] > NOISE:
        summary += f", above the most allowed, {words.pressure(limits.highest_m)}.{others(past_failing, 'junction')}"
    elif past_warning[worst] > NOISE:
        summary += f", above the {words.pressure(limits.high_m)} at which buildings may need their own regulator."
        summary += others(past_warning, "junction")
    else:
        summary = f"No customer has more than {words.pressure(limits.high_m)}. The highest is {detail(worst)}, at "
        summary += f"{words.node(ids[worst])}."
    return Finding(summary, "node", ids, past_warning, past_failing, detail, may_worsen=PSI)
