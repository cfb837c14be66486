import json

import pytest
import typer
from typer.testing import CliRunner

from steadyhead.cli.inspect import register
from steadyhead.core.errors import InputError
from tests.engines.inp.samples import HILL, LOW_M, hill


def inspect(path, *flags):
    app = typer.Typer()
    register(app)
    return CliRunner().invoke(app, [str(path), *flags], catch_exceptions=False)


@pytest.fixture
def saved(tmp_path):
    def save(text):
        path = tmp_path / "hill.inp"
        path.write_text(text, encoding="utf-8")
        return path

    return save


def test_json_gives_every_junctions_pressure_and_the_findings(saved):
    model = hill(add="[JUNCTIONS]\nStub 50\nDry 50 1\n[PIPES]\nS Top Stub 9 99 99 Closed\nD Top Dry 9 99 99 Closed")

    answer = json.loads(inspect(saved(model), "--json").stdout)

    assert list(answer["pressures_m"]) == ["Top", "In", "Out", "Low", "Stub", "Dry"]
    assert answer["pressures_m"]["Low"] == pytest.approx(LOW_M, abs=0.01)
    assert answer["pressures_m"]["Dry"] is None
    assert answer["unsupplied"] == ["Stub", "Dry"]
    assert answer["findings"][0]["level"] == "warning"


def test_the_users_text_is_printed_as_it_is(saved):
    printed = inspect(saved(hill(("Church Street", "[/bold] :smile:"), ("Hill and", "Hill [red]and")))).stdout

    assert "Hill [red]and valley" in printed
    assert "[/bold] :smile:" in printed
    assert f"{LOW_M:.1f} m at Low" in printed


def test_bad_input_is_refused_with_its_cause(saved, tmp_path):
    with pytest.raises(InputError, match=r"hill\.inp, line 5"):
        inspect(saved(HILL.replace("60", "6,0")))
    with pytest.raises(InputError, match=r"gone\.inp cannot be read"):
        inspect(tmp_path / "gone.inp")
