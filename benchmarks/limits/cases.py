"""Requests that are past one limit each, and a few that are large but allowed, to compare them with."""

import json
import zipfile
from collections.abc import Callable
from dataclasses import dataclass

from tests.features.district import TOWN
from tests.fuzz.seeds import SHEET, WORKBOOK, parts_of, zipped


@dataclass(frozen=True)
class Case:
    name: str
    route: str
    make: Callable[[], bytes | object]  # bytes are uploaded as a file, and anything else is sent as JSON
    refusal: str | None  # words that the answer must hold


MODEL, STUDY, STREETS = "POST /models", "POST /studies", "PUT /streets"
READINGS, LEAKS = "POST /imports/preview", "POST /leak-imports/preview"


def _book(rows: bytes = b"", more_parts: int = 0) -> bytes:
    parts = parts_of(WORKBOOK) | {f"part{number}": b"" for number in range(more_parts)}
    return zipped(parts | {SHEET: parts[SHEET].replace(b"</sheetData>", rows + b"</sheetData>")}, zipfile.ZIP_DEFLATED)


def _junctions(count: int) -> bytes:
    return TOWN.replace("[RESERVOIRS]", "".join(f"J{n} 0\n" for n in range(count)) + "[RESERVOIRS]").encode()


def _study(scenarios: int) -> bytes:
    rows = "".join(f'[[scenarios]]\nname = "{n}"\n' for n in range(scenarios))
    return f'network = "town.inp"\nvalves = []\npoints = [{{ node = "LOW", avg = 40 }}]\n{rows}'.encode()


def _readings(rows: int) -> bytes:
    return b"Time,P\n" + b"".join(b"%d,40.5\n" % (1_500_000_000 + 60 * row) for row in range(rows))


def _leaks(rows: int) -> bytes:
    return b"Date,Address\n" + b"".join(b"2024-03-13,%d Mill Lane\n" % row for row in range(rows))


def _streets(features: int, points: int) -> bytes:
    feature = {"type": "Feature", "geometry": {"type": "LineString", "coordinates": [[1.7161, 52.658]] * points}}
    return json.dumps({"type": "FeatureCollection", "features": [feature] * features}).encode()


def _scenarios(count: int) -> object:
    return {"name": "Many", "scenarios": [{"name": str(number)} for number in range(count)]}


def _unknown_keys() -> object:
    return {"name": "Many", "scenario_set_id": 1, "goals": [dict.fromkeys(map(str, range(1000)), 0)] * 450}


CASES = [
    Case("Upload of 101 MB", READINGS, lambda: b"1" * 101_000_000, "too large"),
    Case("JSON of 6 MB", "POST /what-if", lambda: {"note": "x" * 6_000_000}, "too large"),
    Case("JSON nested 500 deep", "POST /what-if", lambda: json.loads("[" * 500 + "]" * 500), "nested"),
    Case("JSON list of a million entries", "POST /readings", lambda: [{}] * 1_000_000, "20,000 entries"),
    Case("JSON with 450,000 unknown keys", "POST /goal-sets", _unknown_keys, "not known fields"),
    Case("2,001 scenarios in a set", "POST /scenario-sets", lambda: _scenarios(2001), "at most 2000"),
    Case("Model of 70 MB", MODEL, lambda: TOWN.encode() + b";" * 70_000_000, "64 MB"),
    Case("Model of 60 million lines", MODEL, lambda: TOWN.encode() + b"\n" * 60_000_000, "2,000,000 lines"),
    Case("Model with 200,001 junctions", MODEL, lambda: _junctions(200_001), "200,000 rows"),
    Case("Study of 21 MB", STUDY, lambda: b"#" * 21_000_000, "20 MB"),
    Case("Study with 500,000 scenarios", STUDY, lambda: _study(500_000), "at most 2,000"),
    Case("Study with a key of 400,000 parts", STUDY, lambda: b"a." * 400_000 + b"a = 1", "32 parts"),
    Case("Readings: 3,000,001 rows", READINGS, lambda: _readings(3_000_001), "3,000,000 rows"),
    Case("Readings: 2,001 columns", READINGS, lambda: b"2024-03-13" + b",1" * 2001, "2,000 columns"),
    Case("Readings: a line of 90 MB", READINGS, lambda: b"1" * 90_000_000, "120,000 characters"),
    Case("Workbook that unpacks to 300 MB", READINGS, lambda: _book(b" " * 300_000_000), "200 MB"),
    Case("Workbook of 60,000 parts", READINGS, lambda: _book(more_parts=60_000), "10,000 parts"),
    Case("Workbook with a far-off cell", LEAKS, lambda: _book(b'<row><c r="BXX999999"><v>1</v></c></row>'), "cells"),
    Case(
        "The same, hidden from the first check",
        LEAKS,
        lambda: _book(b'<row r="999999">' + b"<c/>" * 90 + b"<c><v>1</v></c></row>"),
        "2 GB of memory",
    ),
    Case("Leaks: 1,500,000 rows", LEAKS, lambda: _leaks(1_500_000), "100,000 rows"),
    Case("GeoJSON of 51 MB", STREETS, lambda: b" " * 51_000_000, "50 MB"),
    Case("GeoJSON nested a million deep", STREETS, lambda: b"[" * 1_000_000, "nesting"),
    Case("GeoJSON with 200,001 features", STREETS, lambda: _streets(200_001, 2), "200,000 features"),
    Case("GeoJSON with 2,500,000 points", STREETS, lambda: _streets(100, 25_000), "1,000,000 points"),
    Case("Allowed: 2,000 scenarios in a study", STUDY, lambda: _study(2000), None),
    Case("Allowed: 2,999,000 readings", READINGS, lambda: _readings(2_999_000), None),
    Case("Allowed: 100,000 leaks", LEAKS, lambda: _leaks(100_000), None),
    Case("Allowed: GeoJSON with 1,000,000 points", STREETS, lambda: _streets(200_000, 5), None),
]
