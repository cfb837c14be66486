"""Writes district.inp and district.json."""

import json
from pathlib import Path

from .district import lay_out_district
from .inp_file import inp_text
from .model import build_model
from .register import register


def write_example(folder: Path) -> None:
    district = lay_out_district()
    files = {
        "district.inp": inp_text(build_model(district)),
        "district.json": json.dumps(register(district), indent=2) + "\n",
    }
    for name, text in files.items():
        (folder / name).write_text(text, encoding="utf-8", newline="\n")
        print(f"Wrote {folder / name}")


if __name__ == "__main__":
    write_example(Path(__file__).parents[1] / "example")
