"""Two real weeks of the Bristol Water Field Lab's loggers, as hourly means."""

import csv
from collections import defaultdict
from datetime import datetime
from pathlib import Path

import numpy as np

WEEKS = ("2024-05-23", "2024-06-07")
INLETS = ("inlet_2296", "inlet_2005")  # of its two districts
WEEK_H = 168


def read_week(series: Path, week: str) -> tuple[dict[str, np.ndarray], np.ndarray]:
    """The pressure of each logger on a main inside the two districts, and their inflow."""
    with (series / "bwfl-sensors.csv").open(newline="") as file:
        inside = {
            row["bwfl_id"]
            for row in csv.DictReader(file)
            if row["kind"] == "pressure" and row["bwfl_id"].startswith("BWFL") and row["dma_id"].isdigit()
        }
    pressures, flows = (_hourly(series / f"bwfl-{week}-{kind}.csv", week) for kind in ("pressure", "flow"))
    return {name: pressures[name] for name in sorted(inside & pressures.keys())}, sum(flows[name] for name in INLETS)


def _hourly(path: Path, week: str) -> dict[str, np.ndarray]:
    sums = defaultdict(lambda: np.zeros((2, WEEK_H)))
    with path.open(newline="") as file:
        for row in csv.DictReader(file):
            hour = int((datetime.fromisoformat(row["datetime"]) - datetime.fromisoformat(week)).total_seconds() // 3600)
            if row["mean"] and 0 <= hour < WEEK_H:
                sums[row["bwfl_id"]][:, hour] += float(row["mean"]), 1
    return {name: total / np.where(count >= 2, count, np.nan) for name, (total, count) in sums.items()}
