"""Emitters in a model whose pressures are in kPa: EPANET 2.2 reads a coefficient per kPa, and 2.3 per metre.

The cleaned text of such a model is in metres throughout, where both versions agree.
"""

from collections.abc import Callable

from steadyhead.engines.inp.controls import is_disabled
from steadyhead.engines.inp.document import Document
from steadyhead.engines.inp.options import Options
from steadyhead.engines.inp.review import Review
from steadyhead.engines.inp.rows import Row, keyword
from steadyhead.engines.inp.values import is_number

KPA_PER_M = 6.895 * 0.4333 / 0.3048  # by EPANET's own constants
_PRESSURE_VALVES = ("PRV", "PSV", "PBV")
_CURVE_TYPES = ("PUMP", "EFFIC", "VOLUME", "HEADLOSS", "GENERAL", "VALVE")


def shows_epanet_2_3(document: Document) -> bool:
    """Whether the file holds something that only 2.3 writes. Ask before it is cleaned."""

    def has(section: str, column: int, *words: str) -> bool:
        return any(len(row.fields) > column and keyword(row.fields[column], *words) for row in document.rows[section])

    return (
        any(name == "LEAKAGE" for name, _ in document.headers)
        or has("OPTIONS", 0, "BACK")
        or has("OPTIONS", 1, "BACK", "CMS")
        or has("VALVES", 4, "PCV")
        or has("CURVES", 3, *_CURVE_TYPES)
        or any(map(is_disabled, document.of("CONTROLS", "RULES")))
    )


def rows_in_metres(
    document: Document, options: Options, nodes: dict[str, str], links: dict[str, str], is_2_3: bool, review: Review
) -> dict[str, list[Row]]:
    """The sections to write in place of a cleaned document's; none unless it has emitters and is in kPa."""
    rows = document.rows
    emitters = [row for row in rows["EMITTERS"] if float(row.fields[1])]
    if options.pressure_unit != "kPa" or options.us_units or not emitters:
        return {}
    review.note(
        "Emitters' coefficients are read per metre of pressure, since the file is from EPANET 2.3. EPANET 2.2 would "
        "read them per kPa."
        if is_2_3
        else "Emitters' coefficients are read per kPa, as EPANET 2.2 reads them. EPANET 2.3 would read them per metre, "
        "so its pressures differ.",
        emitters[0].line,
    )
    kpa_per_m = KPA_PER_M * options.specific_gravity
    exponent = next((float(row.fields[2]) for row in rows["OPTIONS"] if row.fields[0] == "Emitter"), 0.5)

    def scaled(row: Row, factor: float, *columns: int) -> Row:
        fields = [
            f"{float(field) * factor:.12g}" if column in columns and is_number(field) else field
            for column, field in enumerate(row.fields)
        ]
        return Row(row.line, fields, row.comment)

    def holds_pressure(link: str) -> bool:
        return links[link] in _PRESSURE_VALVES

    def in_control(fields: list[str]) -> list[int]:
        return [2] * holds_pressure(fields[1]) + [7] * (fields[3] == "IF" and nodes[fields[5]] == "junction")

    def in_rule(fields: list[str]) -> list[int]:
        if len(fields) != 6 or keyword(fields[1], "SYSTEM"):
            return []
        is_setting = not keyword(fields[3], "FLOW", "DEMAND", "HEAD", "GRADE", "LEVEL", "FILL", "DRAIN", "PRESSURE")
        return [5] if keyword(fields[3], "PRESSURE") or (is_setting and holds_pressure(fields[2])) else []

    pressures_in: dict[str, Callable[[list[str]], list[int]]] = {
        "VALVES": lambda fields: [5] * holds_pressure(fields[0]),
        "STATUS": lambda fields: [1] * holds_pressure(fields[0]),
        "CONTROLS": in_control,
        "RULES": in_rule,
        "OPTIONS": lambda fields: [2] * (fields[1] == "Pressure"),  # the minimum and the required
    }
    found = {
        section: [scaled(row, 1 / kpa_per_m, *columns(row.fields)) for row in rows[section]]
        for section, columns in pressures_in.items()
    }
    found["OPTIONS"] = _with_sound_limits([row for row in found["OPTIONS"] if row.fields != ["Pressure", "KPA"]])
    found["EMITTERS"] = [scaled(row, 1 if is_2_3 else kpa_per_m ** min(exponent, 10), 1) for row in rows["EMITTERS"]]
    return found


def _with_sound_limits(options: list[Row]) -> list[Row]:
    """EPANET wants the required pressure 0.1 above the minimum, in whatever unit; it writes just that by default."""
    limits = {row.fields[0]: row for row in options if row.fields[1] == "Pressure"}
    if required := limits.get("Required"):
        least = float(limits["Minimum"].fields[2]) if "Minimum" in limits else 0.0
        required.fields[2] = f"{max(float(required.fields[2]), least + 0.100001):.12g}"
    return options
