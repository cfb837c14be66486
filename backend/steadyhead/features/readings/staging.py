"""Copies a batch into `incoming`, a temporary table with one row for each sensor and time."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import text
from sqlalchemy.orm import Session

from steadyhead.core.errors import InputError
from steadyhead.core.sensor_units import SI_PER
from steadyhead.features.readings.backlog import EARLIEST_S, LATEST_S
from steadyhead.features.readings.series import Series
from steadyhead.features.sensors.models import Sensor

ROWS_IN_A_COPY = 100_000
UNITS = sorted({unit for units in SI_PER.values() for unit in units})

_CREATE = text("""
    CREATE TEMPORARY TABLE IF NOT EXISTS incoming (
        time_s bigint, value float8, low float8, high float8, sensor_id int, unit int, place int
    ) ON COMMIT DELETE ROWS
""")
_FIELDS = {
    "time_s": ">i8",
    "value": ">f8",
    "low": ">f8",
    "high": ">f8",
    "sensor_id": ">i4",
    "unit": ">i4",
    "place": ">i4",
}
# A row of COPY's binary format: the number of fields, then each one's length and bytes.
_ROW = np.dtype(
    [("fields", ">i2"), *(part for name, kind in _FIELDS.items() for part in ((f"{name}_size", ">i4"), (name, kind)))]
)
_BLANK = np.array((len(_FIELDS), *(part for kind in _FIELDS.values() for part in (np.dtype(kind).itemsize, 0))), _ROW)
_HEADER, _TRAILER = b"PGCOPY\n\xff\r\n\0" + bytes(8), b"\xff\xff"

_DROP_SUPERSEDED = text("""
    WITH superseded AS (
        DELETE FROM incoming USING (
            SELECT ctid AS row_id, lead(place) OVER same AS next_place,
                (value, low, high, unit)
                = (lead(value) OVER same, lead(low) OVER same, lead(high) OVER same, lead(unit) OVER same) AS repeated
            FROM incoming WINDOW same AS (PARTITION BY sensor_id, time_s ORDER BY place)
        ) AS ranked
        WHERE incoming.ctid = row_id AND next_place IS NOT NULL
        RETURNING repeated
    )
    SELECT count(*), count(*) FILTER (WHERE repeated) FROM superseded
""")


@dataclass
class Staging:
    """Of several readings at one time the last wins, and the others count as if they had come in earlier batches."""

    db: Session
    rows: int = 0
    replaced: int = 0
    repeated: int = 0
    spans: dict[int, tuple[int, int]] = field(default_factory=dict)
    _given: int = 0
    _may_repeat: bool = False
    _waiting: list[NDArray[Any]] = field(default_factory=list)
    _waiting_rows: int = 0

    def __post_init__(self) -> None:
        self.db.execute(_CREATE)
        self.db.execute(text("DELETE FROM incoming"))

    def add(self, sensor: Sensor, series: Series) -> None:
        unit = series.unit or sensor.unit
        _check(sensor, series, unit)
        first_s, last_s = int(series.times_s.min()), int(series.times_s.max())
        if earlier := self.spans.get(sensor.id):
            self._may_repeat |= first_s <= earlier[1] and last_s >= earlier[0]
            first_s, last_s = min(first_s, earlier[0]), max(last_s, earlier[1])
        self._may_repeat |= bool((np.diff(np.sort(series.times_s)) == 0).any())
        self.spans[sensor.id] = first_s, last_s

        for start in range(0, len(series.times_s), ROWS_IN_A_COPY):
            part = slice(start, start + ROWS_IN_A_COPY)
            rows = np.full(len(series.times_s[part]), _BLANK)
            rows["time_s"], rows["value"], rows["sensor_id"] = series.times_s[part], series.values[part], sensor.id
            rows["low"] = np.nan if series.lows is None else series.lows[part]
            rows["high"] = np.nan if series.highs is None else series.highs[part]
            rows["unit"] = 0 if unit == sensor.unit else UNITS.index(unit) + 1
            rows["place"] = np.arange(self._given, self._given + len(rows))
            self._given += len(rows)
            self._waiting.append(rows)
            self._waiting_rows += len(rows)
            if self._waiting_rows >= ROWS_IN_A_COPY:
                self._copy()

    def finish(self) -> None:
        self._copy()
        if self._given >= ROWS_IN_A_COPY:
            self.db.execute(text("ANALYZE incoming (sensor_id, time_s)"))
        if self._may_repeat:
            dropped, self.repeated = self.db.execute(_DROP_SUPERSEDED).one()
            self.replaced = dropped - self.repeated
        self.rows = self._given - self.replaced - self.repeated

    def _copy(self) -> None:
        # No COPY stays open between series, because whatever yields them may use the connection too.
        connection: Any = self.db.connection().connection.driver_connection
        with connection.cursor() as cursor, cursor.copy("COPY incoming FROM STDIN (FORMAT binary)") as copy:
            copy.write(b"".join([_HEADER, *(rows.tobytes() for rows in self._waiting), _TRAILER]))
        self._waiting, self._waiting_rows = [], 0


def _check(sensor: Sensor, series: Series, unit: str) -> None:
    if unit not in SI_PER[sensor.kind]:
        raise InputError(f"{sensor.name} measures {sensor.kind}, which cannot be in {unit}.")
    if not np.isfinite(series.values).all():
        raise InputError(f"{sensor.name} has a reading that is not a number.")
    if series.times_s.min() < EARLIEST_S or series.times_s.max() >= LATEST_S:
        raise InputError(f"{sensor.name} has a reading dated before 1970 or after 2199.")
