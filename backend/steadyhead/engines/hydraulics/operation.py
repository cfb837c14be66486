"""How a project is operated through an extended run: what is overridden, and what its controls have commanded."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field

from steadyhead.core.errors import InputError
from steadyhead.engines.hydraulics.network import Network
from steadyhead.engines.hydraulics.scenario import LinkStatus
from steadyhead.engines.hydraulics.toolkit import EN, Project

# The solver's own states, which EN_PUMP_STATE gives for any link. Those below SHUT are closures of its own making.
SHUT, REGULATING = 2, 4
NO_ACTION = (EN.EN_R_IS_ACTIVE, -1e10)  # a status and setting that EPANET accepts in a rule, and never carries out
LEVEL_ROUNDING_M = 0.005  # a level typed to a few decimals may lie this far outside its tank
INSIDE_M = 1e-10  # the toolkit may refuse a level at the very limit; the stepper makes it exact


@dataclass(frozen=True)
class Overrides:
    """What differs from the model, all through the run."""

    demand_factor: float = 1.0
    source_offsets_m: Mapping[str, float] = field(default_factory=dict)
    closed_links: tuple[str, ...] = ()
    inflows_off: tuple[str, ...] = ()
    prv_settings_m: Mapping[str, float] = field(default_factory=dict)
    opened_links: tuple[str, ...] = ()
    tank_levels_m: Mapping[str, float] = field(default_factory=dict)  # at the start
    held_links: tuple[str, ...] = ()  # the caller operates these, so their controls are set aside


def apply_overrides(project: Project, network: Network, overrides: Overrides) -> None:
    """Call this before the solver is opened."""
    project.setoption(EN.EN_DEMANDMULT, project.getoption(EN.EN_DEMANDMULT) * overrides.demand_factor)
    for name, offset_m in overrides.source_offsets_m.items():
        _raise_source(project, _node(network, name, EN.EN_RESERVOIR, "reservoir"), offset_m)
    for name in overrides.inflows_off:
        node = _node(network, name, EN.EN_JUNCTION, "junction")
        for category in range(1, project.getnumdemands(node) + 1):
            project.setbasedemand(node, category, max(0.0, project.getbasedemand(node, category)))
    for name, setting_m in overrides.prv_settings_m.items():
        if project.getlinktype(link := _link(network, name)) != EN.EN_PRV:
            raise InputError(f"{name} is not a PRV in the model.")
        project.setlinkvalue(link, EN.EN_INITSETTING, float(setting_m))
    for name in overrides.opened_links:
        _open(project, _link(network, name))
    for name in overrides.closed_links:
        _close(project, _link(network, name))
    for name, level_m in overrides.tank_levels_m.items():
        _fill(project, _node(network, name, EN.EN_TANK, "tank"), name, level_m)
    held = (*overrides.prv_settings_m, *overrides.opened_links, *overrides.closed_links, *overrides.held_links)
    _set_aside(project, {_link(network, name) for name in held})


def controlled_links(project: Project) -> list[int]:
    """The toolkit's indices of the links that a control or a rule acts on."""
    links = {project.getcontrol(control)[1] for control in range(1, project.getcount(EN.EN_CONTROLCOUNT) + 1)}
    links |= {link for *_, link, status in _rule_actions(project) if status != EN.EN_R_IS_ACTIVE}
    return sorted(links)


def commanded_state(project: Project, link: int) -> LinkStatus | float:
    """What was last asked of the link, whatever the water then did to it: open, closed, or a setting."""
    kind = project.getlinktype(link)
    state, setting = project.getlinkvalue(link, EN.EN_PUMP_STATE), project.getlinkvalue(link, EN.EN_SETTING)
    if kind == EN.EN_PUMP:
        if state == SHUT or setting == 0:
            return "closed"
        usual_speed = project.getlinkvalue(link, EN.EN_INITSETTING) or 1.0
        says_open = setting == usual_speed and not project.getlinkvalue(link, EN.EN_LINKPATTERN)
        return "open" if says_open else float(setting)
    # A valve that is fixed open or closed has no setting, which the toolkit reports as 0.
    if kind not in (EN.EN_PIPE, EN.EN_GPV) and (setting != 0 or state >= REGULATING):
        return float(setting)
    return "closed" if state == SHUT else "open"


def _node(network: Network, name: str, kind: int, noun: str) -> int:
    if name not in network.node_index or network.node_type[network.node_index[name]] != kind:
        raise InputError(f"The model has no {noun} {name}.")
    return network.node_index[name] + 1


def _link(network: Network, name: str) -> int:
    if name not in network.link_index:
        raise InputError(f"The model has no link {name}.")
    return network.link_index[name] + 1


def _raise_source(project: Project, node: int, offset_m: float) -> None:
    head_m, pattern = project.getnodevalue(node, EN.EN_ELEVATION), int(project.getnodevalue(node, EN.EN_PATTERN))
    if not pattern or head_m == 0:
        project.setnodevalue(node, EN.EN_PATTERN, 0)
        project.setnodevalue(node, EN.EN_TANKLEVEL, head_m + offset_m)
        return
    # The pattern multiplies the head and may serve others too, so the reservoir gets a shifted copy.
    periods = range(1, project.getpatternlen(pattern) + 1)
    factors = [project.getpatternvalue(pattern, period) + offset_m / head_m for period in periods]
    project.addpattern(f"steadyhead-source-{node}")
    copy = project.getcount(EN.EN_PATCOUNT)
    project.setpattern(copy, factors, len(factors))
    project.setnodevalue(node, EN.EN_PATTERN, copy)


def _fill(project: Project, tank: int, name: str, level_m: float) -> None:
    lowest_m, highest_m = project.getnodevalue(tank, EN.EN_MINLEVEL), project.getnodevalue(tank, EN.EN_MAXLEVEL)
    if not lowest_m - LEVEL_ROUNDING_M <= level_m <= highest_m + LEVEL_ROUNDING_M:
        raise InputError(f"The starting level of tank {name} lies outside the tank.")
    if highest_m - lowest_m > 2 * INSIDE_M:
        project.setnodevalue(tank, EN.EN_TANKLEVEL, min(max(level_m, lowest_m + INSIDE_M), highest_m - INSIDE_M))


def _open(project: Project, link: int) -> None:
    kind = project.getlinktype(link)
    if kind == EN.EN_PUMP and project.getlinkvalue(link, EN.EN_INITSETTING) == 0:
        project.setlinkvalue(link, EN.EN_INITSETTING, 1.0)
    if kind != EN.EN_CVPIPE:
        project.setlinkvalue(link, EN.EN_INITSTATUS, 1)


def _close(project: Project, link: int) -> None:
    if project.getlinktype(link) == EN.EN_CVPIPE:
        project.setlinktype(link, EN.EN_PIPE, EN.EN_UNCONDITIONAL)  # EPANET closes only plain pipes
    project.setlinkvalue(link, EN.EN_LINKPATTERN, 0)  # a speed pattern would start a pump again
    project.setlinkvalue(link, EN.EN_INITSTATUS, 0)


def _set_aside(project: Project, links: Iterable[int]) -> None:
    held = set(links)
    for control in range(project.getcount(EN.EN_CONTROLCOUNT), 0, -1):
        if project.getcontrol(control)[1] in held:
            project.deletecontrol(control)
    for part, rule, action, link, _ in _rule_actions(project):
        if link in held:
            getattr(project, f"set{part}action")(rule, action, link, *NO_ACTION)


def _rule_actions(project: Project) -> Iterator[tuple[str, int, int, int, int]]:
    """Each action's part ("then" or "else"), rule, place in the part, link and status."""
    for rule in range(1, project.getcount(EN.EN_RULECOUNT) + 1):
        _, then_count, else_count, _ = project.getrule(rule)
        for part, count in (("then", then_count), ("else", else_count)):
            for action in range(1, count + 1):
                link, status, _ = getattr(project, f"get{part}action")(rule, action)
                yield part, rule, action, link, status
