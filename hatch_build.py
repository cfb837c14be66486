"""Puts the built front end, the reports' chart library, the migrations and the example into the wheel."""

import importlib
import sys
from pathlib import Path
from types import ModuleType
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

PLOTLY = "frontend/node_modules/plotly.js-basic-dist-min"  # a downloaded report carries its own copy
BUNDLED = ["frontend/dist", f"{PLOTLY}/plotly-basic.min.js", f"{PLOTLY}/LICENSE", "alembic", "data/example"]


class BundleHook(BuildHookInterface):  # type: ignore[type-arg]
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if version == "editable":
            return  # a checkout uses these folders where they are, and `serve` builds the front end
        root = Path(self.root)
        frontend = _frontend_module(root)
        frontend.build_if_stale(root / "frontend")
        if not (root / PLOTLY).is_dir():  # the packages were removed after the last build
            frontend.run_script(root / "frontend", "build")
        for path in BUNDLED:
            build_data["force_include"][str(root / path)] = f"steadyhead/_bundled/{path}"


def _frontend_module(root: Path) -> ModuleType:
    """Import it without the package's `__init__`, whose dependencies are not installed while building."""
    package = ModuleType("steadyhead")
    package.__path__ = [str(root / "backend" / "steadyhead")]
    sys.modules["steadyhead"] = package
    return importlib.import_module("steadyhead.infra.frontend")
