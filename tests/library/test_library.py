import subprocess
import sys

import pytest

import steadyhead
from tests.engines.small_studies import PSI, one_valve, write_study


def test_the_public_names_are_few_and_all_there():
    functions = {"load_study", "evaluate", "recommend", "schedule", "inspect"}

    assert set(steadyhead.__all__) == functions | {"SteadyheadError", "InputError", "HydraulicsError"}
    assert all(callable(getattr(steadyhead, name)) for name in steadyhead.__all__)


def test_importing_the_package_or_its_commands_loads_no_numerics():
    code = "import sys, steadyhead.cli.main; print({'numpy', 'epanet', 'wntr', 'sqlalchemy'} & set(sys.modules))"

    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_a_recommendation_evaluates_to_its_own_figure(tmp_path):
    study = steadyhead.load_study(write_study(tmp_path))

    result = steadyhead.recommend(study)

    assert (result.settings, result.unit, result.changed) == ({"V": 33}, "psi", ("V",))
    assert steadyhead.evaluate(study, result.settings).objective == pytest.approx(result.objective)


def test_another_file_can_stand_in_for_the_network(tmp_path):
    (tmp_path / "lower.inp").write_text(one_valve(10).replace("home 38", "home 28"))

    study = steadyhead.load_study(write_study(tmp_path), network=tmp_path / "lower.inp")

    assert steadyhead.evaluate(study).points["home"].avg == pytest.approx(52 / PSI, abs=0.01)


def test_a_wntr_model_gives_the_pressures_of_wntrs_own_solver(tmp_path):
    import wntr

    path = write_study(tmp_path)
    model = wntr.network.WaterNetworkModel(str(tmp_path / "net.inp"))
    model.get_node("home").elevation = 30

    inspection = steadyhead.inspect(model)
    still = steadyhead.evaluate(steadyhead.load_study(path, network=model))

    expected_m = wntr.sim.WNTRSimulator(model).run_sim().node["pressure"]["home"].iloc[0]
    assert inspection.pressures_m["home"] == pytest.approx(expected_m, abs=0.01)
    assert still.points["home"].avg == pytest.approx(50 / PSI, abs=0.01)


def test_a_wrong_kind_of_argument_is_refused_by_name(tmp_path):
    with pytest.raises(steadyhead.InputError, match="not a dict"):
        steadyhead.inspect({})
    with pytest.raises(steadyhead.InputError, match='"V" must be a number'):
        steadyhead.evaluate(write_study(tmp_path), {"V": "40"})
