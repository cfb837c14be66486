"""Turns the drawn district into a WNTR model. WNTR works in SI, so each figure is converted on its way in."""

import random
from dataclasses import dataclass, field

from wntr.epanet.util import FlowUnits, HydParam, to_si
from wntr.network import LinkStatus, WaterNetworkModel
from wntr.network.controls import Control, ControlAction, ValueCondition

from .demands import PATTERNS, place_customers
from .district import AQUEDUCT_ID, NAME, SEED, District, feed_main
from .facilities import (
    AQUEDUCT_HEAD_FT,
    AQUEDUCT_PATTERN,
    TANK_DEPTH_FT,
    TANKS,
    TURNOUT_DIAMETER_IN,
    TURNOUTS,
    WELLS,
    Well,
)
from .geometry import bends, length_ft
from .pipes import diameters_in, roughness
from .roads import AQUEDUCT
from .terrain import ground_ft, on_map

_FOOT_M = 0.3048
_INCH_M = 0.0254
_ZONE_HEAD_FT = 360  # what the well pumps were chosen to lift to


@dataclass
class Model:
    network: WaterNetworkModel = field(default_factory=WaterNetworkModel)
    labels: dict[str, str] = field(default_factory=dict)  # by id; no node shares its id with a link


def build_model(district: District) -> Model:
    model = Model()
    _set_options(model.network)
    _add_aqueduct(model)
    _add_junctions(model, district)
    _add_tanks(model)
    _add_pipes(model, district)
    _add_turnouts(model, district)
    for well in WELLS:
        _add_well(model, well, district.node_ids[well.outlet])
    return model


def _si(value: float, quantity: HydParam) -> float:
    return float(to_si(FlowUnits.GPM, value, quantity))


def _set_options(network: WaterNetworkModel) -> None:
    network.title = [NAME, "Simulated data: the town, its streets and every figure are invented."]
    network.options.time.duration = 24 * 3600
    network.options.hydraulic.emitter_exponent = 1.0
    network.options.hydraulic.accuracy = 1e-4
    network.options.hydraulic.pattern = "RESIDENTIAL"
    network.options.graphics.units = "FEET"
    for name, multipliers in PATTERNS.items():
        network.add_pattern(name, multipliers)


def _add_aqueduct(model: Model) -> None:
    model.network.add_pattern("AQUEDUCT-HEAD", list(AQUEDUCT_PATTERN))
    model.network.add_reservoir(AQUEDUCT_ID, AQUEDUCT_HEAD_FT * _FOOT_M, "AQUEDUCT-HEAD", on_map(AQUEDUCT[0]))
    model.labels[AQUEDUCT_ID] = "Valle Sereno aqueduct"


def _add_junctions(model: Model, district: District) -> None:
    customers = place_customers(district.plan, random.Random(SEED))
    for corner, node in district.node_ids.items():
        if not node.startswith("J-"):
            continue
        served = customers.get(corner)
        model.network.add_junction(
            node,
            base_demand=_si(served.demand_gpm, HydParam.Demand) if served else 0.0,
            demand_pattern=served.pattern if served else None,
            elevation=round(ground_ft(corner), 1) * _FOOT_M,
            coordinates=on_map(corner),
        )
        if served:
            model.network.get_node(node).emitter_coefficient = _si(served.leakage_gpm_per_psi, HydParam.EmitterCoeff)
        model.labels[node] = district.addresses[corner]


def _add_tanks(model: Model) -> None:
    for tank in TANKS:
        model.network.add_tank(
            tank.id,
            elevation=tank.floor_ft * _FOOT_M,
            init_level=tank.midnight_level_ft * _FOOT_M,
            min_level=0,
            max_level=TANK_DEPTH_FT * _FOOT_M,
            diameter=tank.diameter_ft * _FOOT_M,
            coordinates=on_map(tank.place),
        )
        model.labels[tank.id] = tank.name


def _add_pipes(model: Model, district: District) -> None:
    rng = random.Random(SEED)
    diameters = diameters_in(district.plan)
    meters = {feed_main(district, turnout.outlet): turnout.meter_loss for turnout in TURNOUTS}
    for number, block in enumerate(district.plan.blocks, start=1):
        pipe = f"P-{number}"
        model.network.add_pipe(
            pipe,
            district.node_ids[block.start],
            district.node_ids[block.end],
            length=round(length_ft(block.line)) * _FOOT_M,
            diameter=(TURNOUT_DIAMETER_IN if block in meters else diameters[block]) * _INCH_M,
            roughness=roughness(block, rng),
            minor_loss=meters.get(block, 0),
        )
        model.network.get_link(pipe).vertices = [on_map(place) for place in bends(block.line)]
        model.labels[pipe] = block.street


def _add_turnouts(model: Model, district: District) -> None:
    for turnout in TURNOUTS:
        tap = min(district.node_ids, key=lambda corner: abs(corner - turnout.tap))
        model.network.add_valve(
            turnout.id,
            district.node_ids[tap],
            district.node_ids[turnout.outlet],
            diameter=TURNOUT_DIAMETER_IN * _INCH_M,
            valve_type="PRV",
            initial_setting=_si(turnout.setting_psi, HydParam.Pressure),
        )
        model.labels[turnout.id] = turnout.name


def _add_well(model: Model, well: Well, outlet: str) -> None:
    network, aquifer = model.network, f"{well.id}-AQUIFER"
    water_ft = round(ground_ft(well.place)) - well.water_depth_ft
    lift_m, flow_m3s = (_ZONE_HEAD_FT - water_ft) * _FOOT_M, _si(well.flow_gpm, HydParam.Flow)
    network.add_reservoir(aquifer, water_ft * _FOOT_M, coordinates=on_map(well.place))
    network.add_curve(well.id, "HEAD", [(0, 1.5 * lift_m), (flow_m3s, lift_m), (1.4 * flow_m3s, 0.55 * lift_m)])
    network.add_pump(well.id, aquifer, outlet, "HEAD", well.id)
    model.labels |= {well.id: well.name, aquifer: f"{well.name} aquifer"}
    if well.control:
        tank, start_ft, stop_ft = well.control
        for relation, level_ft, status in (("<", start_ft, LinkStatus.Open), (">", stop_ft, LinkStatus.Closed)):
            condition = ValueCondition(network.get_node(tank), "level", relation, level_ft * _FOOT_M)
            action = ControlAction(network.get_link(well.id), "status", status)
            network.add_control(f"{well.id} {status.name}", Control(condition, action))
