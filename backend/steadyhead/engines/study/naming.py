"""A study's own names and units, for putting its results into words."""

from steadyhead.engines.study.types import Study
from steadyhead.engines.study.wording import Wording


def wording_of(study: Study) -> Wording:
    return Wording(
        study.pressure_unit,
        study.length_unit,
        study.flow_unit,
        node_names={point.node: point.name for point in study.points if point.name},
        link_names={valve.id: valve.name for valve in study.valves if valve.name},
    )
