"""One EPANET project held in memory, in litres a second and metres."""

import os
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, Self

import epanet
import numpy as np
from epanet_plus import EpanetConstants as EN
from numpy.typing import NDArray

from steadyhead.core.errors import HydraulicsError
from steadyhead.engines.hydraulics.aliases import read_aliases
from steadyhead.engines.hydraulics.named_files import refuse_named_files

__all__ = ["EN", "Bools", "Floats", "Ints", "Project", "ToolkitError"]

Floats = NDArray[np.float64]
Ints = NDArray[np.intp]
Bools = NDArray[np.bool_]

KW_PER_HP = 0.7457
FIRST_ERROR_CODE = 100  # lower codes are warnings
UNBALANCED_WARNING, UNSTABLE_WARNING = 1, 2
NO_STATUS_REPORT = 0  # the wrapper misspells this constant


class ToolkitError(HydraulicsError):
    def __init__(self, code: int) -> None:
        super().__init__(code)
        self.code = code

    def __str__(self) -> str:
        return f"EPANET stopped: {epanet.EN_geterror(self.code)[1]}"


class Project:
    """Any toolkit function is a method: `project.getnodevalue(index, EN.EN_HEAD)`.

    Errors raise ToolkitError. Indices start at 1, as in the toolkit. The text must be a cleaned model.
    """

    def __init__(self, text: str, report: Path | None = None) -> None:
        self.handle: int | None = None
        refuse_named_files(model := text.encode())
        self.handle = epanet.EN_createproject()[1]
        self._ids = read_aliases(text)
        self._aliases = {name: alias for alias, name in self._ids.items()}
        try:
            # The toolkit's own file reader is the reader of record; the wrapper's buffer reader is a copy of it.
            with tempfile.TemporaryDirectory(prefix="steadyhead-") as folder:
                path = Path(folder, "model.inp")
                path.write_bytes(model)
                self.open(str(path), str(report or os.devnull), "")
            self.setstatusreport(NO_STATUS_REPORT)
            self.setflowunits(EN.EN_LPS)
            self.setoption(EN.EN_PRESS_UNITS, EN.EN_METERS)
            self._correct_pump_power()
        except ToolkitError:
            self.close()
            raise

    def __getattr__(self, name: str) -> Callable[..., Any]:
        function = getattr(epanet, f"EN_{name}")

        def call(*arguments: object) -> Any:
            code, *values = function(self.handle, *arguments)
            if code > FIRST_ERROR_CODE:
                raise ToolkitError(code)
            return values[0] if len(values) == 1 else tuple(values)

        method: Callable[..., Any] = call
        if self._ids and name in ("getnodeid", "getlinkid"):
            method = lambda index: self._ids.get(found := call(index), found)  # noqa: E731
        elif self._ids and name in ("getnodeindex", "getlinkindex"):
            method = lambda wanted: call(self._aliases.get(wanted, wanted))  # noqa: E731
        setattr(self, name, method)
        return method

    def _correct_pump_power(self) -> None:
        """EPANET 2.3 holds a pump's power in horsepower, and in SI units converts it again as if it were kilowatts."""
        power_hp = self.link_values(EN.EN_PUMP_POWER)
        for link in np.flatnonzero(power_hp).tolist():
            self.setlinkvalue(link + 1, EN.EN_PUMP_POWER, float(power_hp[link]) * KW_PER_HP)

    def run_for_warning(self) -> int:
        """`runH`, returning its warning or 0. The wrapper's `getstatistic` crashes, so it cannot tell convergence."""
        code = epanet.EN_runH(self.handle)[0]
        if code > FIRST_ERROR_CODE:
            raise ToolkitError(code)
        return int(code)

    # The wrapper's NumPy getters leak memory on every call, so these go through its list getters.
    def node_values(self, code: int) -> Floats:
        return np.array(self.getnodevalues(code), dtype=float)

    def link_values(self, code: int) -> Floats:
        return np.array(self.getlinkvalues(code), dtype=float)

    def close(self) -> None:
        if self.handle is not None:
            epanet.EN_closeH(self.handle)
            epanet.EN_close(self.handle)
            epanet.EN_deleteproject(self.handle)
            self.handle = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
