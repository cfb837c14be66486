"""Sets up the Bristol Water Field Lab through the API, as its engineer would: model, valves, files and sensors."""

import csv
import json
from pathlib import Path
from typing import Any, Protocol

FITTED_WEEK, HELD_OUT_WEEK = "2024-05-23", "2024-06-07"
VALVE_NAMES = {
    "link_2820": "Lodge Causeway PRV",
    "link_2835": "Stoke Lane PRV",
    "link_2848": "Woodland Way PRV",
    "link_2912": "Coldharbour Lane PRV",
    "link_2839": "Snowden Road PRV",
    "link_2840": "New Station Way PRV",
}
INLETS = ("inlet_2296", "inlet_2005")


class Api(Protocol):
    def call(self, method: str, path: str, **options: Any) -> Any: ...


def add_network(api: Api, shared: Path, settings_m: dict[str, float]) -> str:
    """With the valves' published roles, and their published settings unless others are given. Returns its path."""
    model = shared / "networks" / "bwflnet-2023-04.inp"
    network = api.call("POST", "/networks", files={"file": (model.name, model.read_bytes())})
    url = f"/networks/{network['id']}"
    api.call("PATCH", url, json={"timezone": "Europe/London"})
    roles = json.loads((shared / "networks" / "bwflnet-2023-04-valves.json").read_text())
    for link, setting_m in zip(roles["prv_link"], roles["prv_settings"], strict=True):
        entry = {"link": link, "name": VALVE_NAMES[link], "status": "regulating"}
        api.call("POST", f"{url}/valves", json=entry | {"setting_m": settings_m.get(link, setting_m)})
    for link in roles["dbv_link"]:
        api.call("POST", f"{url}/valves", json={"link": link, "name": VALVE_NAMES[link], "status": "as-modelled"})
    for link in roles["iv_link"]:
        api.call("POST", f"{url}/valves", json={"link": link, "status": "shut"})
    return url


def add_sensors(api: Api, url: str, shared: Path) -> None:
    nodes = {node["id"]: node for node in api.call("GET", f"{url}/models/1/layout")["nodes"]}
    with (shared / "series" / "bwfl-sensors.csv").open() as file:
        for row in csv.DictReader(file):
            tie = _pressure_tie(row, nodes) if row["kind"] == "pressure" else _flow_tie(row)
            if tie.get("tied_to") == "point":
                api.call("POST", f"{url}/points", json={"node": row["model_id"], "name": row["bwfl_id"]})
            unit = "m" if row["kind"] == "pressure" else "L/s"
            api.call("POST", f"{url}/sensors", json={"tag": row["bwfl_id"], "kind": row["kind"], "unit": unit, **tie})


def import_week(api: Api, url: str, shared: Path, week: str) -> None:
    for kind in ("pressure", "flow"):
        path = shared / "series" / f"bwfl-{week}-{kind}.csv"
        api.call("POST", f"{url}/imports", files={"file": (path.name, path.read_bytes())})


def _valve_of(name: str) -> str | None:
    return next((link for link, valve in VALVE_NAMES.items() if name.startswith(valve.removesuffix(" PRV"))), None)


def _pressure_tie(row: dict[str, str], nodes: dict[str, Any]) -> dict[str, Any]:
    """A "(CC)" channel is of a valve's control chamber, and not of the main."""
    name, elevation = row["bwfl_id"], {"elevation_m": float(row["sensor_elevation_m"])}
    if "(CC)" in name or row["model_id"] not in nodes:
        return {}
    if link := _valve_of(name):
        return {"tied_to": "valve", "element": link, "side": "inlet" if "(inlet)" in name else "outlet", **elevation}
    is_junction = nodes[row["model_id"]]["kind"] == "junction"
    return {"tied_to": "point", "element": row["model_id"], **elevation} if is_junction else {}


def _flow_tie(row: dict[str, str]) -> dict[str, Any]:
    if row["bwfl_id"] in INLETS:
        return {"tied_to": "inlet", "element": row["model_id"]}
    return {"tied_to": "valve", "element": row["model_id"]} if _valve_of(row["bwfl_id"]) else {}
