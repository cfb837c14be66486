"""Taking a study file into a network, as a goal set with its scenario set."""

from dataclasses import asdict

from pydantic import ValidationError
from sqlalchemy.orm import Session

from steadyhead.core.errors import InputError
from steadyhead.engines.study.types import Study
from steadyhead.features.accounts.models import User
from steadyhead.features.goals import service as goals
from steadyhead.features.goals.schemas import Goal, GoalSetIn
from steadyhead.features.named_sets import free_name
from steadyhead.features.networks.models import Network
from steadyhead.features.networks.repository import get_version
from steadyhead.features.points import service as points
from steadyhead.features.points.schemas import PointIn
from steadyhead.features.scenarios import service as scenarios
from steadyhead.features.scenarios.schemas import ScenarioRow, ScenarioSetIn
from steadyhead.features.studies import simulating
from steadyhead.features.studies.inputs import gather_inputs
from steadyhead.features.studies.schemas import StudyImport
from steadyhead.features.studies.service import WAIT_LIMIT_S
from steadyhead.features.valves import service as valves
from steadyhead.features.valves.schemas import ValvePatch
from steadyhead.infra.isolation import interactive_pool


def import_study(
    db: Session, user: User, network: Network, data: bytes, filename: str, take_valves: bool
) -> StudyImport:
    content, register = get_version(db, network).content, gather_inputs(db, network).valves
    study = interactive_pool.call(simulating.read_study, content, register, data, filename, timeout_s=WAIT_LIMIT_S)
    name = filename.removesuffix(".toml")[:90].strip() or "Study"
    try:
        notes = _add_points(db, user, network, study)
        if take_valves:
            _take_valves(db, user, network, study)
        else:
            notes.append("The valve register is as it was: the file's ranges and settings were not taken.")
        scenario_set = scenarios.create_set(db, user, network, _scenario_set(db, network, study, name))
        goal_set = GoalSetIn(
            name=free_name(goals.list_sets(db, network), name),
            scenario_set_id=scenario_set.id,
            lowest_pressure=study.objective == "mean-pressure",
            min_pressure_m=study.min_pressure_m,
            max_changes=study.max_changes,
            goals=[Goal.model_validate(point) for point in study.points],
        )
    except ValidationError as error:
        fault = error.errors()[0]
        raise InputError(f"{filename}: {' '.join(map(str, fault['loc']))}: {fault['msg']}.") from error
    return StudyImport(goal_set_id=goals.create_set(db, user, network, goal_set).id, notes=notes)


def _add_points(db: Session, user: User, network: Network, study: Study) -> list[str]:
    known = {point.node for point in points.list_points(db, network)}
    added = [points.add_point(db, user, network, PointIn(node=p.node)) for p in study.points if p.node not in known]
    return [f"New critical points: {', '.join(point.name for point in added)}."] if added else []


def _take_valves(db: Session, user: User, network: Network, study: Study) -> None:
    listed = {valve.id: valve for valve in study.valves}
    for row in valves.list_valves(db, network):
        if valve := listed.get(row.link):
            patch = ValvePatch(
                status="regulating",
                setting_m=row.setting_m if valve.current_m is None else valve.current_m,
                min_m=valve.min_m,
                max_m=valve.max_m,
                step_m=valve.step_m,
                locked=valve.locked,
            )
            valves.update_valve(db, user, network, row, patch)
        elif row.status == "regulating":
            valves.update_valve(db, user, network, row, ValvePatch(locked=True))


def _scenario_set(db: Session, network: Network, study: Study, name: str) -> ScenarioSetIn:
    rows = []
    for scenario in study.scenarios:
        fields = asdict(scenario)
        rows.append(ScenarioRow(closed_sources=fields.pop("inflows_off"), **fields))
    return ScenarioSetIn(name=free_name(scenarios.list_sets(db, network), name), extended_run=False, scenarios=rows)
