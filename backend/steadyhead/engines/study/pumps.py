"""Where the bare toolkit and Steadyhead treat a study's pumps differently, and how the user is told."""

from typing import Literal

from steadyhead.engines.hydraulics.aliases import read_aliases
from steadyhead.engines.hydraulics.network import Network
from steadyhead.engines.hydraulics.pump_power import TOOLKIT_MARK, power_pumps, text_for_toolkit_power
from steadyhead.engines.hydraulics.toolkit import EN, Project
from steadyhead.engines.study.evaluation import some_names
from steadyhead.engines.study.types import Study

__all__ = ["PumpPower", "pump_power_of", "pump_warnings", "text_for_toolkit_power"]

PumpPower = Literal["toolkit", "stated"]


def pump_power_of(model_text: str) -> PumpPower | None:
    """None where the choice makes no difference."""
    if not power_pumps(model_text, scaled=False):
        return None
    return "toolkit" if TOOLKIT_MARK in model_text else "stated"


def pump_warnings(study: Study, project: Project, network: Network) -> tuple[str, ...]:
    """Call it while the project is in no scenario."""
    warnings = []
    if pump_power_of(study.model_text) == "toolkit":
        ids = read_aliases(study.model_text)
        names = some_names([ids.get(name, name) for name in power_pumps(study.model_text, scaled=False)])
        warnings.append(
            "Pumps of constant power run at 1.34 times their stated power, as they do in the EPANET 2.3 toolkit in "
            f'SI units: {names}. For their stated power, put pump_power = "stated" at the top of the study file.'
        )
    speed = project.link_values(EN.EN_INITSETTING)
    opened = {name for scenario in study.scenarios for name, to in scenario.link_status.items() if to == "open"}
    links = sorted(network.link_index[name] for name in opened)
    idle = [link for link in links if network.link_type[link] == EN.EN_PUMP and speed[link] == 0]
    if stopped := [network.link_ids[link] for link in idle if not project.getlinkvalue(link + 1, EN.EN_LINKPATTERN)]:
        warnings.append(
            f"A scenario opens pumps that the model's [STATUS] closes: {some_names(stopped)}. Steadyhead runs them at "
            "full speed there. A program that only opens them in the EPANET toolkit leaves them off."
        )
    return tuple(warnings)
