"""Writes the model as EPANET text, with the street and facility names that WNTR has no place for."""

import re
import tempfile
from pathlib import Path

from wntr.network import write_inpfile

from .model import Model

_LABELLED = ("[JUNCTIONS]", "[RESERVOIRS]", "[TANKS]", "[PIPES]", "[PUMPS]", "[VALVES]")
_DECIMAL = re.compile(r"-?\d+\.\d+(e-?\d+)?")


def inp_text(model: Model) -> str:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "district.inp"
        write_inpfile(model.network, str(path), units="GPM")
        lines = path.read_text().splitlines()
    section, rows = "", []
    for line in lines:
        if line.startswith("["):
            section = line.strip()
        elif section != "[TITLE]" and line.strip():
            line = _tidy(line, model.labels if section in _LABELLED else None)
        rows.append(line.rstrip())
    return "\n".join(rows) + "\n"


def _tidy(line: str, labels: dict[str, str] | None) -> str:
    """Narrow WNTR's wide columns, and round away the noise of its unit conversions."""
    if line.startswith(";"):
        return "  ".join(re.split(r"\s{2,}", line))
    words = [f"{float(word):.7g}" if _DECIMAL.fullmatch(word) else word for word in line.split(";")[0].split()]
    row = " " + " ".join(word.ljust(8) for word in words)
    return f"{row} ;{labels[words[0]]}" if labels else row
