"""The files that leave with a run or a what-if. This calls EPANET, so it runs in a child process."""

import io
import json
import zipfile
from collections.abc import Mapping
from dataclasses import replace

from steadyhead.core.units import METRES_PER
from steadyhead.engines.inp.editor import edit_model
from steadyhead.engines.study.file import parse_study, study_to_toml
from steadyhead.engines.study.types import Study
from steadyhead.features.studies.assembly import model_edits, working_text
from steadyhead.features.studies.portable import for_bare_toolkit
from steadyhead.features.studies.schemas import Changes, StudyInputs
from steadyhead.features.studies.simulating import open_study

NETWORK_FILE = "network.inp"
NOT_PLAIN = (
    "# Some scenarios set a pump's speed or a valve's setting, stop a well, or close a check valve.\n"
    "# A program that does not apply these as Steadyhead does will give other figures.\n"
)


def edited_model(content: bytes, inputs: StudyInputs, changes: Changes) -> bytes:
    return edit_model(content, model_edits(inputs.valves, changes))


def what_if_study(content: bytes, inputs: StudyInputs, changes: Changes) -> bytes:
    study = open_study(content, inputs).study
    scenarios = tuple(
        replace(
            scenario,
            link_status={**scenario.link_status, **changes.link_status},
            # As in the simulation, an opened pump keeps its speed unless that is 0.
            link_settings={
                link: x for link, x in scenario.link_settings.items() if x or link not in changes.link_status
            },
            inflows_off=tuple(dict.fromkeys([*scenario.inflows_off, *changes.closed_sources])),
        )
        for scenario in study.scenarios
    )
    days = study.days and replace(
        study.days,
        link_status={**study.days.link_status, **changes.link_status},
        inflows_off=tuple(dict.fromkeys([*study.days.inflows_off, *changes.closed_sources])),
    )
    return _bundle(replace(study, scenarios=scenarios, days=days), changes.settings_m)


def stored_study(content: bytes, inputs: StudyInputs, study_file: str, settings_m: Mapping[str, float]) -> bytes:
    study = parse_study(study_file.encode(), "The run's study", lambda _: working_text(content, inputs.valves))
    return _bundle(study, settings_m)


def _bundle(study: Study, settings_m: Mapping[str, float]) -> bytes:
    study, is_plain = for_bare_toolkit(study)
    settings = {link: round(metres / METRES_PER[study.pressure_unit], 6) for link, metres in settings_m.items()}
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("study.toml", ("" if is_plain else NOT_PLAIN) + study_to_toml(study, NETWORK_FILE))
        archive.writestr(NETWORK_FILE, study.model_text)
        archive.writestr("settings.json", json.dumps({"settings": settings}, indent=2, ensure_ascii=False))
    return buffer.getvalue()
