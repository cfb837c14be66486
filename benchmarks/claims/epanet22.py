"""WNTR's build of EPANET 2.2, on a file as it stands. Nothing of Steadyhead is used. Figures come back in SI."""

import ctypes
import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from wntr.epanet.toolkit import ENepanet

Floats = NDArray[np.float64]

# From epanet2_enums.h.
NODECOUNT, LINKCOUNT, CONTROLCOUNT = 0, 2, 5
ELEVATION, BASEDEMAND, TANKLEVEL, DEMAND, HEAD, MAXLEVEL, CANOVERFLOW, DEMANDDEFICIT = 0, 1, 8, 9, 10, 21, 26, 27
DIAMETER, INITSTATUS, INITSETTING, SETTING = 0, 4, 5, 12
DURATION, PATTERNSTART = 0, 4
TRIALS, ACCURACY, DEMANDMULT = 0, 1, 4
JUNCTION, TANK = 0, 2
PIPE, PUMP, PRV = 1, 2, 3
UNBALANCED, INITFLOW = 1, 10
M3S_PER_UNIT = (0.028317, 6.30907e-5, 0.0438127, 0.0526143, 0.0142748, 1e-3, 1 / 60_000, 1 / 86.4, 1 / 3600, 1 / 86_400)

_LIBRARY = ENepanet(version=2.2).ENlib


class Epanet:
    """Indices start at 0 in `nodes` and `links`, and at 1 in calls."""

    def __init__(self, path: Path) -> None:
        self._handle = ctypes.c_void_p()
        _LIBRARY.EN_createproject(ctypes.byref(self._handle))
        try:
            self.call("open", bytes(path), os.devnull.encode(), b"")
        except RuntimeError:
            self.call("deleteproject")
            raise
        self.nodes, self.links = self._ids("node", NODECOUNT), self._ids("link", LINKCOUNT)
        self.node_kinds = np.array([self.whole("getnodetype", node + 1) for node in range(len(self.nodes))])
        self.link_kinds = np.array([self.whole("getlinktype", link + 1) for link in range(len(self.links))])
        units = self.whole("getflowunits")
        self.m3s, self.metres = M3S_PER_UNIT[units], 0.3048 if units < 5 else 1.0
        self.elevation_m = self.of_nodes(ELEVATION) * self.metres

    def call(self, name: str, *arguments: object) -> int:
        """Returns the warning, or 0."""
        typed = (ctypes.c_double(each) if isinstance(each, float) else each for each in arguments)
        code: int = getattr(_LIBRARY, f"EN_{name}")(self._handle, *typed)
        if code > 100:
            raise RuntimeError(f"EPANET 2.2 gave error {code} in {name}")
        return code

    def whole(self, name: str, *arguments: object) -> int:
        self.call(name, *arguments, ctypes.byref(value := ctypes.c_long()))
        return value.value

    def real(self, name: str, *arguments: object) -> float:
        self.call(name, *arguments, ctypes.byref(value := ctypes.c_double()))
        return value.value

    def of_nodes(self, code: int) -> Floats:
        return np.array([self.real("getnodevalue", node + 1, code) for node in range(len(self.nodes))])

    def of_links(self, code: int) -> Floats:
        return np.array([self.real("getlinkvalue", link + 1, code) for link in range(len(self.links))])

    def ends(self, link: int) -> tuple[int, int]:
        start, end = ctypes.c_int(), ctypes.c_int()
        self.call("getlinknodes", link + 1, ctypes.byref(start), ctypes.byref(end))
        return start.value - 1, end.value - 1

    def solve(self) -> tuple[int, bool]:
        """The time, and whether it converged."""
        warning = self.call("runH", ctypes.byref(time_s := ctypes.c_long()))
        return time_s.value, warning != UNBALANCED

    def pressures_m(self) -> Floats:
        return self.of_nodes(HEAD) * self.metres - self.elevation_m

    def close(self) -> None:
        self.call("closeH")
        self.call("deleteproject")

    def _ids(self, kind: str, count: int) -> list[str]:
        ids, buffer = [], ctypes.create_string_buffer(64)
        for index in range(self.whole("getcount", count)):
            self.call(f"get{kind}id", index + 1, buffer)
            ids.append(buffer.value.decode(errors="replace"))
        return ids


@contextmanager
def opened(data: bytes) -> Iterator[Epanet]:
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "model.inp")).write_bytes(data)
        epanet = Epanet(path)
        try:
            yield epanet
        finally:
            epanet.close()


@dataclass(frozen=True, eq=False)
class Run:
    """A row for each of EPANET's own steps."""

    nodes: list[str]
    links: list[str]
    time_s: NDArray[np.int64]
    pressure_m: Floats  # at a tank, its level
    outflow_m3s: Floats  # at a tank, what enters it
    unmet_m3s: Floats
    settings: Floats  # by link, in the file's units: a PRV's setting, or a pump's speed


def run_file(data: bytes, duration_s: int | None = None) -> Run:
    """For as long as the file says, unless a duration is given."""
    with opened(data) as epanet:
        if duration_s is not None:
            epanet.call("settimeparam", DURATION, ctypes.c_long(duration_s))
        epanet.call("openH")
        epanet.call("initH", INITFLOW)
        steps = []
        while not steps or epanet.whole("nextH"):
            time_s, _ = epanet.solve()
            flows_m3s = (epanet.of_nodes(code) * epanet.m3s for code in (DEMAND, DEMANDDEFICIT))
            steps.append((time_s, epanet.pressures_m(), *flows_m3s, epanet.of_links(SETTING)))
        return Run(epanet.nodes, epanet.links, *map(np.array, zip(*steps, strict=True)))
