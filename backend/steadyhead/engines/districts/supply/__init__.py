"""Before a design: whether the sources and tanks can carry the demand, who feeds where, and what to build."""

from dataclasses import replace

import numpy as np

from steadyhead.engines.districts.brief import Brief, Choices
from steadyhead.engines.districts.checking import check_brief
from steadyhead.engines.districts.conditions import DemandCycle
from steadyhead.engines.districts.design import Design
from steadyhead.engines.districts.supply.balance import water_balance
from steadyhead.engines.districts.supply.results import Supply
from steadyhead.engines.districts.supply.sources import Sources
from steadyhead.engines.hydraulics.network import read_network
from steadyhead.engines.hydraulics.toolkit import EN, Project
from steadyhead.engines.inp.reader import read_model
from steadyhead.engines.study.wording import Wording

__all__ = ["Supply", "assess_supply"]


def assess_supply(content: bytes, brief: Brief, design: Design | None = None, words: Wording | None = None) -> Supply:
    """`content` is the user's own file, without the design. The brief's count and choices are not used."""
    words = words or Wording()
    with Project(read_model(content, "The model").text) as project:
        network = read_network(project)
        check_brief(replace(brief, count=1, choices=Choices()), network, words)
        cycle, sources = DemandCycle(project, network), Sources(project, network, words)
        step_s = project.gettimeparam(EN.EN_PATTERNSTEP)
        volumes_m3 = project.node_values(EN.EN_MAXVOLUME) - project.node_values(EN.EN_MINVOLUME)
        stored_m3 = 0.8 * float(np.sum(volumes_m3[network.node_type == EN.EN_TANK]))
    return Supply(
        tuple(
            water_balance(
                each.name, cycle.total_m3s * each.demand_factor, step_s, sources.in_season(each), stored_m3, words
            )
            for each in brief.seasons
        )
    )
