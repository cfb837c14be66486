"""What other features ask of the readings. Values are SI, as measured at the sensor."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import UTC, datetime

from sqlalchemy import select
from sqlalchemy.orm import Session

from steadyhead.engines.kpis.flags import FLAG_NAMES, Flag, Floats, Times
from steadyhead.features.readings.loading import Window, load
from steadyhead.features.readings.models import SensorState
from steadyhead.features.sensors.models import Sensor
from steadyhead.features.sensors.schemas import Health


@dataclass(frozen=True)
class Reading:
    time_s: int
    value: float
    flag: Flag | None = None

    @property
    def at(self) -> datetime:
        return datetime.fromtimestamp(self.time_s, UTC)


@dataclass(frozen=True)
class Latest:
    last: Reading  # good or not; one dated in the future only if the sensor has no other
    last_good: Reading | None
    first_s: int
    summed_to_s: int | None


def good_readings(db: Session, sensor: Sensor, start: datetime | int, end: datetime | int) -> tuple[Times, Floats]:
    """The unflagged readings from `start` up to but not including `end`, in order. They need not be summed yet."""
    start_s, end_s = (math.ceil(at.timestamp()) if isinstance(at, datetime) else int(at) for at in (start, end))
    good = load(db, [Window(sensor, start_s, end_s)])[0].between(start_s, end_s).good
    return good.times_s, good.values


def latest(db: Session, sensor_ids: Iterable[int]) -> dict[int, Latest]:
    """By sensor, as of the last summing. A sensor with no readings is left out."""
    rows = db.execute(select(SensorState.__table__).where(SensorState.sensor_id.in_(list(sensor_ids))))
    return {
        row.sensor_id: Latest(
            last=Reading(row.last_s, row.last_value, FLAG_NAMES[row.last_flag]),
            last_good=None if row.good_s is None else Reading(row.good_s, row.good_value),
            first_s=row.first_s,
            summed_to_s=row.summed_to_s,
        )
        for row in rows
    }


def health(sensor: Sensor, state: Latest | None, now_s: int) -> Health:
    if state is None:
        return "no-data"
    if now_s - state.last.time_s > sensor.hold_s:
        return "stale"
    return state.last.flag or "ok"
