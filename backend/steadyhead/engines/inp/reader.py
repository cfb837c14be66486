"""From a user's file to text that EPANET reads as the user meant it."""

from dataclasses import dataclass

from steadyhead.core.errors import InputError
from steadyhead.engines.hydraulics.toolkit import Project, ToolkitError
from steadyhead.engines.inp.findings import Finding


@dataclass(frozen=True)
class Model:
    text: str
    findings: tuple[Finding, ...]


def read_model(data: bytes, name: str) -> Model:
    try:
        text = data.decode("utf-8-sig")
    except UnicodeDecodeError:
        text = data.decode("cp1252", errors="replace")
    text = text.replace("\0", "").replace("\r\n", "\n").replace("\r", "\n")
    try:
        Project(text).close()
    except ToolkitError as error:
        raise InputError(f"{name}: {error}") from None
    return Model(text, ())
