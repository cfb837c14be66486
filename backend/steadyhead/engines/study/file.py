"""Reading a study file. docs/reference.md describes its keys."""

import codecs
import re
import tomllib
from collections.abc import Callable
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any, get_args

from steadyhead.core.errors import InputError
from steadyhead.core.units import M3S_PER, METRES_PER, FlowUnit, LengthUnit, PressureUnit
from steadyhead.engines.hydraulics.network import read_network as read_model_network
from steadyhead.engines.hydraulics.scenario import Conditions, LinkStatus, Scenario
from steadyhead.engines.hydraulics.toolkit import Project
from steadyhead.engines.inp.reader import read_model
from steadyhead.engines.study.checks import MAX_SCENARIOS, check_against_model, check_count, check_values
from steadyhead.engines.study.fields import Fields
from steadyhead.engines.study.safety import Hydrant, SafetyLimits, Tank
from steadyhead.engines.study.safety_checks import check_safety_against_model, check_safety_values
from steadyhead.engines.study.safety_keys import PERCENT, SAFETY_NUMBERS
from steadyhead.engines.study.types import FlowCap, Objective, Point, Prices, Priority, Purpose, Study, Valve
from steadyhead.engines.study.writer import study_to_toml

__all__ = ["load_model_text", "load_study", "parse_study", "parse_toml", "read_file", "study_to_toml"]

MAX_STUDY_BYTES = 20_000_000
MAX_MODEL_BYTES = 500_000_000
MAX_KEY_PARTS = 32
STUDY_KEYS = (
    *("network", "pressure_unit", "length_unit", "flow_unit", "objective", "min_pressure", "max_changes"),
    *("valves", "scenarios", "points", "flow_caps", "tanks", "safety", "days", "prices"),
    "pump_power",  # in studies that the first release stored; it has no effect
)
VALVE_KEYS = ("id", "name", "min", "max", "step", "current", "locked", "max_change")
CAP_KEYS = ("link", "max")
SAFETY_KEYS = (*SAFETY_NUMBERS, "hydrants", "waivers")
HYDRANT_KEYS = ("id", "node", "flow")
PRICE_KEYS = ("energy", "water", "sources")
TANK_KEYS = ("id", "reserve", "at_least", "at_most", "turnover")
DAYS_KEYS = ("demand_factor", "source_offsets", "tank_levels", "link_status", "inflows_off")
POINT_KEYS = (
    *("node", "name", "min", "avg", "max", "at_least", "at_most"),
    *("priority", "purpose", "relative", "offset"),
)
SCENARIO_KEYS = (
    *("name", "hour", "weight", "demand_factor", "source_offsets", "tank_levels"),
    *("link_status", "loss_coefficients", "link_settings", "inflows_off"),
)

_KEY_PART = r"""[ \t]*+(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')[ \t]*+"""
_LONG_KEY = re.compile(rf"[\n\[{{,](?:{_KEY_PART}\.){{{MAX_KEY_PARTS}}}")
_LONG_NUMBER = re.compile(r"[=\[,\s]0[xob][0-9a-fA-F_]{300}")
_SCENARIO = re.compile(r"\n[ \t]*+\[\[[ \t]*+scenarios\b")


def load_study(path: str | PathLike[str], model_text: str | None = None) -> Study:
    """`model_text`, a cleaned model, takes the place of the network that the file names."""
    file = Path(path)

    def read_network(name: str) -> str:
        if model_text is not None:
            return model_text
        as_written = file.parent / name
        return load_model_text(as_written if as_written.exists() else file.parent / name.replace("\\", "/"))

    return parse_study(read_file(file, MAX_STUDY_BYTES), str(path), read_network)


def load_model_text(path: Path) -> str:
    return read_model(read_file(path, MAX_MODEL_BYTES), path.name).text


def read_file(path: Path, most_bytes: int = MAX_MODEL_BYTES) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(most_bytes + 1)
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from error
    if len(data) > most_bytes:
        raise InputError(f"{path} is larger than {most_bytes // 1_000_000} MB.")
    return data


def parse_study(data: bytes, name: str, read_network: Callable[[str], str]) -> Study:
    """`read_network` turns the file's `network` value into a cleaned model."""
    try:
        fields = Fields(parse_toml(data), "", STUDY_KEYS)
        safety, days = fields.table("safety", SAFETY_KEYS), fields.table("days", DAYS_KEYS)
        fields.require("network", "valves", "scenarios")
        study = _read_study(fields)
        study = replace(study, safety=_read_safety(safety, study), prices=_read_prices(fields))
        if fields.has("days"):
            study = replace(study, days=Conditions(**_read_conditions(days, METRES_PER[study.length_unit])))
        check_values(study)
        check_safety_values(study)
        if "\0" in (network_name := fields.name("network")):
            raise InputError("network is not a file name.")
        study = replace(study, model_text=read_network(network_name))
        with Project(study.model_text) as project:
            network = read_model_network(project)
            check_against_model(study, project, network)
            check_safety_against_model(study, project, network)
    except InputError as error:
        raise InputError(f"{name}: {error}") from error
    return study


def parse_toml(data: bytes) -> dict[str, Any]:
    if len(data) > MAX_STUDY_BYTES:
        raise InputError(f"a study file can be at most {MAX_STUDY_BYTES // 1_000_000} MB.")
    text = _decode(data).replace("\r\n", "\n").replace("\r", "\n")
    _refuse_before_parsing(f"\n{text}")
    try:
        return tomllib.loads(text)
    except RecursionError as error:
        raise InputError("its brackets are nested too deeply for a study file.") from error
    except ValueError as error:
        hint = ""
        if "[JUNCTIONS]" in text.upper():
            hint = " It looks like an EPANET model; a study is a .toml file that names one."
        elif "“" in text or "”" in text:
            hint = ' It holds curly quotes; TOML needs straight ones (").'
        elif "\\" in text:
            hint = " Write a path with / in place of \\, or put it in 'single quotes'."
        raise InputError(f"this is not valid TOML: {error}.{hint}") from error


def _refuse_before_parsing(text: str) -> None:
    """The parser is slow, and a dotted key takes time and memory by the square of its length."""
    if _LONG_KEY.search(text):
        raise InputError(f"a key has more than {MAX_KEY_PARTS} parts between dots, which is the limit.")
    if _LONG_NUMBER.search(text):  # the parser takes it, but Python will not print it
        raise InputError("it holds a number that is too long to read.")
    check_count("scenarios", len(_SCENARIO.findall(text)), MAX_SCENARIOS)


def _decode(data: bytes) -> str:
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return data.decode("utf-16", errors="replace")
    if b"\0" in data[:2]:
        return data.decode("utf-16-be" if data[0] == 0 else "utf-16-le", errors="replace")
    try:
        return data.decode("utf-8-sig")
    except UnicodeDecodeError:
        return data.decode("cp1252", errors="replace")


def _read_study(fields: Fields) -> Study:
    pressure_unit: PressureUnit = fields.choice("pressure_unit", get_args(PressureUnit), "m")
    length_unit: LengthUnit = fields.choice("length_unit", get_args(LengthUnit), "m")
    objective: Objective = fields.choice("objective", get_args(Objective), "goals")
    unit_m = METRES_PER[pressure_unit]
    flow_unit: FlowUnit = fields.choice("flow_unit", get_args(FlowUnit), "L/s")
    tanks = tuple(_read_tank(entry, METRES_PER[length_unit]) for entry in _entries(fields, "tank", "id", TANK_KEYS))
    if objective == "goals" and not any(tank.has_goal for tank in tanks):
        fields.require("points")
    return Study(
        model_text="",
        valves=tuple(_read_valve(entry, unit_m) for entry in _entries(fields, "valve", "id", VALVE_KEYS)),
        scenarios=tuple(
            _read_scenario(entry, METRES_PER[length_unit])
            for entry in _entries(fields, "scenario", "name", SCENARIO_KEYS)
        ),
        points=tuple(_read_point(entry, unit_m) for entry in _entries(fields, "point", "node", POINT_KEYS)),
        objective=objective,
        min_pressure_m=fields.scaled("min_pressure", unit_m),
        max_changes=fields.count("max_changes"),
        pressure_unit=pressure_unit,
        length_unit=length_unit,
        flow_unit=flow_unit,
        flow_caps=tuple(_read_cap(entry, flow_unit) for entry in _entries(fields, "flow_cap", "link", CAP_KEYS)),
        tanks=tanks,
    )


def _entries(fields: Fields, noun: str, name_key: str, keys: tuple[str, ...]) -> list[Fields]:
    entries = []
    for number, table in enumerate(fields.entries(f"{noun}s"), start=1):
        is_named = isinstance(table, dict) and isinstance(table.get(name_key), str | int)
        entries.append(
            Fields(
                table, f'{noun.replace("_", " ")} "{table[name_key]}"' if is_named else f"{noun}s, entry {number}", keys
            )
        )
        entries[-1].require(name_key)
    return entries


def _read_valve(fields: Fields, unit_m: float) -> Valve:
    fields.require("min", "max")
    return Valve(
        id=fields.name("id"),
        min_m=fields.number("min") * unit_m,
        max_m=fields.number("max") * unit_m,
        step_m=fields.scaled("step", unit_m),
        current_m=fields.scaled("current", unit_m),
        locked=fields.flag("locked"),
        max_change_m=fields.scaled("max_change", unit_m),
        name=fields.label("name"),
    )


def _read_point(fields: Fields, unit_m: float) -> Point:
    return Point(
        node=fields.name("node"),
        min_m=fields.scaled("min", unit_m),
        avg_m=fields.scaled("avg", unit_m),
        max_m=fields.scaled("max", unit_m),
        at_least_m=fields.scaled("at_least", unit_m),
        at_most_m=fields.scaled("at_most", unit_m),
        priority=fields.choice("priority", get_args(Priority), "regular"),
        purpose=fields.choice("purpose", get_args(Purpose), "hold"),
        relative=fields.flag("relative"),
        name=fields.label("name"),
        offset_m=fields.scaled("offset", unit_m) or 0.0,
    )


def _read_cap(fields: Fields, unit: FlowUnit) -> FlowCap:
    fields.require("max")
    return FlowCap(fields.name("link"), fields.number("max") * M3S_PER[unit])


def _read_tank(fields: Fields, unit_m: float) -> Tank:
    shares = (fields.scaled(key, PERCENT) for key in ("at_least", "at_most", "turnover"))
    return Tank(fields.name("id"), fields.scaled("reserve", unit_m), *shares)


def _read_safety(fields: Fields, study: Study) -> SafetyLimits:
    given: dict[str, Any] = {
        number.field: fields.count(key) if key == "days" else fields.scaled(key, number.unit(study)[0])
        for key, number in SAFETY_NUMBERS.items()
        if fields.has(key)
    }
    unit_m3s = M3S_PER[study.flow_unit]
    hydrants = tuple(_read_hydrant(entry, place, unit_m3s) for place, entry in enumerate(fields.entries("hydrants"), 1))
    waivers_m3s = fields.by_id("waivers", lambda table, name: table.number(name) * unit_m3s)
    return SafetyLimits(hydrants=hydrants, waivers_m3s=waivers_m3s, **given)


def _read_hydrant(entry: Any, place: int, unit_m3s: float) -> Hydrant:
    """A bare name is a junction with the usual fire flow."""
    table = entry if isinstance(entry, dict) else {"node": entry}
    fields = Fields(table, f"safety, hydrants, entry {place}", HYDRANT_KEYS)
    fields.require("node")
    return Hydrant(fields.label("id") or fields.name("node"), fields.name("node"), fields.scaled("flow", unit_m3s))


def _read_prices(study: Fields) -> Prices:
    fields, usual = study.table("prices", PRICE_KEYS), Prices()
    energy, water = fields.number("energy", usual.energy_per_kwh), fields.number("water", usual.water_per_m3)
    return Prices(energy, water, fields.by_id("sources", Fields.number))


def _read_scenario(fields: Fields, unit_m: float) -> Scenario:
    return Scenario(
        name=fields.name("name"),
        hour=fields.number("hour"),
        weight=fields.number("weight", 1.0),
        loss_coefficients=fields.by_id("loss_coefficients", Fields.number),
        link_settings=fields.by_id("link_settings", Fields.number),
        **_read_conditions(fields, unit_m),
    )


def _read_conditions(fields: Fields, unit_m: float) -> dict[str, Any]:
    """What a scenario and [days] have in common."""

    def length_m(table: Fields, name: str) -> float:
        return table.number(name) * unit_m

    def status(table: Fields, name: str) -> LinkStatus:
        return table.choice(name, get_args(LinkStatus), "open")

    return {
        "demand_factor": fields.number("demand_factor", 1.0),
        "source_offsets_m": fields.by_id("source_offsets", length_m),
        "tank_levels_m": fields.by_id("tank_levels", length_m),
        "link_status": fields.by_id("link_status", status),
        "inflows_off": fields.names("inflows_off"),
    }
