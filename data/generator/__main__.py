"""Writes district.inp, district.json and history.npz."""

import json
from pathlib import Path

import numpy as np

from .district import lay_out_district
from .history import history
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


def write_history(folder: Path) -> None:
    tables = history((folder / "district.inp").read_text("utf-8"), json.loads((folder / "district.json").read_bytes()))
    np.savez_compressed(folder / "history.npz", allow_pickle=False, **tables)
    print(f"Wrote {folder / 'history.npz'}")


if __name__ == "__main__":
    example = Path(__file__).parents[1] / "example"
    write_example(example)
    write_history(example)
