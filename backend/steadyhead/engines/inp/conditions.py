"""A day's demand, source heads and tank levels, written into the user's own lines."""

from collections.abc import Mapping
from itertools import count

from steadyhead.core.units import METRES_PER
from steadyhead.engines.inp.document import Document, read_document
from steadyhead.engines.inp.line_edits import LineEdits
from steadyhead.engines.inp.options import clean_options
from steadyhead.engines.inp.review import Review
from steadyhead.engines.inp.rows import Row
from steadyhead.engines.inp.tuning import tune_model
from steadyhead.engines.inp.values import number

FACTORS_IN_A_ROW = 6


def with_conditions(
    data: bytes, demand_factor: float, source_offsets_m: Mapping[str, float], tank_levels_m: Mapping[str, float]
) -> bytes:
    """Edit a file that `read_model` accepts."""
    review = Review("The model")
    document = read_document(tune_model(data, {}, demand_factor), review)
    metres = METRES_PER["ft" if clean_options(document, review).us_units else "m"]
    lines = LineEdits(document)
    taken = {row.fields[0].lower() for row in document.rows["PATTERNS"]}
    free_names = (name for place in count(1) if (name := f"steadyhead-source-{place}") not in taken)
    for row in document.rows["RESERVOIRS"]:
        if offset_m := source_offsets_m.get(row.fields[0]):
            _raise_source(row, offset_m / metres, next(free_names), document, lines)
    for row in document.rows["TANKS"]:
        if row.fields[0] in tank_levels_m and len(row.fields) > 4:
            lowest, highest = number(row, 3, "lowest level"), number(row, 4, "highest level")
            lines.remark_original(row)
            lines.set_field(row, 2, f"{min(max(tank_levels_m[row.fields[0]] / metres, lowest), highest):.10g}")
    return lines.applied()


def _raise_source(source: Row, offset: float, new_pattern: str, document: Document, lines: LineEdits) -> None:
    head, patterns = number(source, 1, "head"), document.rows["PATTERNS"]
    own = [row for row in patterns if [row.fields[0]] == source.fields[2:3]]
    factors = [number(row, index, "multiplier") for row in own for index in range(1, len(row.fields))]
    lines.remark_original(source)
    if not factors or head == 0:
        lines.remove_fields(source, 2, len(source.fields))
        lines.set_field(source, 1, f"{head + offset:.10g}")
        return
    # The pattern multiplies the head and may serve others too, so the reservoir gets a shifted copy.
    lines.set_field(source, 2, new_pattern)
    shifted = [f"{factor + offset / head:.8g}" for factor in factors]
    for start in range(0, len(shifted), FACTORS_IN_A_ROW):
        lines.add_after(patterns[-1], " ".join([new_pattern, *shifted[start : start + FACTORS_IN_A_ROW]]))
