"""The files that leave with a run or a what-if. This calls EPANET, so it runs in a child process."""

import io
import json
import zipfile
from collections.abc import Mapping
from dataclasses import replace

from steadyhead.core.units import METRES_PER, PressureUnit
from steadyhead.engines.inp.editor import edit_model
from steadyhead.engines.study.file import study_to_toml
from steadyhead.features.studies.assembly import model_edits, working_text
from steadyhead.features.studies.schemas import Changes, StudyInputs
from steadyhead.features.studies.simulating import open_study

NETWORK_FILE = "network.inp"


def edited_model(content: bytes, inputs: StudyInputs, changes: Changes) -> bytes:
    return edit_model(content, model_edits(inputs.valves, changes))


def what_if_study(content: bytes, inputs: StudyInputs, changes: Changes) -> bytes:
    study = open_study(content, inputs).study
    scenarios = tuple(
        replace(
            scenario,
            link_status={**scenario.link_status, **changes.link_status},
            link_settings={link: x for link, x in scenario.link_settings.items() if link not in changes.link_status},
            inflows_off=tuple(dict.fromkeys([*scenario.inflows_off, *changes.closed_sources])),
        )
        for scenario in study.scenarios
    )
    study_file = study_to_toml(replace(study, scenarios=scenarios), NETWORK_FILE)
    return _bundle(study_file, study.model_text, changes.settings_m, study.pressure_unit)


def stored_study(content: bytes, inputs: StudyInputs, study_file: str, settings_m: Mapping[str, float]) -> bytes:
    return _bundle(study_file, working_text(content, inputs.valves), settings_m, inputs.units.pressure_unit)


def _bundle(study_file: str, model_text: str, settings_m: Mapping[str, float], unit: PressureUnit) -> bytes:
    settings = {link: round(metres / METRES_PER[unit], 6) for link, metres in settings_m.items()}
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("study.toml", study_file)
        archive.writestr(NETWORK_FILE, model_text)
        archive.writestr("settings.json", json.dumps({"settings": settings}, indent=2, ensure_ascii=False))
    return buffer.getvalue()
