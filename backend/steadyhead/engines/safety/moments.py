"""Solved states of the network, from the scenarios or from the days, in one form for the checks."""

import re
from dataclasses import dataclass, fields
from typing import Self

import numpy as np

from steadyhead.engines.hydraulics.toolkit import Floats
from steadyhead.engines.study.evaluation import Evaluation
from steadyhead.engines.study.types import Study

FLOWING_M3S = 2e-5  # less than this is the solver's noise


@dataclass(frozen=True, eq=False)
class Moments:
    """Only states that EPANET solved are held."""

    when: tuple[str, ...]  # such as "at 07:00 on day 3"
    pressure_m: Floats  # moment by node; NaN where cut off
    flow_m3s: Floats  # moment by link

    def __add__(self, other: Self) -> Self:
        arrays = (np.vstack([getattr(self, part.name), getattr(other, part.name)]) for part in fields(self)[1:])
        return type(self)(self.when + other.when, *arrays)

    def __len__(self) -> int:
        return len(self.when)


def of_scenarios(study: Study, evaluation: Evaluation) -> Moments:
    rows = np.flatnonzero(~np.isnan(evaluation.flow_m3s).all(axis=1))
    when = tuple(_when(study.scenarios[row].name) for row in rows)
    return Moments(when, evaluation.pressure_m[rows], evaluation.flow_m3s[rows])


def _when(name: str) -> str:
    return f"at {name}" if re.match(r"\d\d?:\d\d", name) else f'in scenario "{name}"'
