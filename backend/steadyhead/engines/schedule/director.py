"""Makes a running extended simulation follow one scenario after another."""

from dataclasses import replace

from steadyhead.engines.hydraulics.network import Network
from steadyhead.engines.hydraulics.operation import Overrides, apply_overrides, commanded_state, controlled_links
from steadyhead.engines.hydraulics.scenario import LinkStatus, Scenario
from steadyhead.engines.hydraulics.stepping import Stepper
from steadyhead.engines.hydraulics.switchboard import head_factor
from steadyhead.engines.hydraulics.toolkit import EN, Floats, Project
from steadyhead.engines.study.types import Study

RULE_NODE = 6  # the kind of object in a rule's premise


class Director:
    """A pump or valve with controls obeys them, since a scenario only records what they did with today's settings.

    The exceptions are links that every scenario closes, which are out of service, and those that some scenario
    throttles. Links are counted from 1 here, as in the toolkit.
    """

    def __init__(self, project: Project, network: Network, study: Study, current_m: Floats) -> None:
        self._project, self._network, self._first = project, network, study.scenarios[0]
        self._valves = [valve.id for valve in study.valves]
        scenarios = study.scenarios
        out = [name for name in self._first.link_status if all(s.link_status.get(name) == "closed" for s in scenarios)]
        today_m = dict(zip(self._valves, current_m.tolist(), strict=True))
        throttled = tuple({name: None for s in scenarios for name in s.loss_coefficients})
        kinds = {name: project.getlinktype(self._link(name)) for name in throttled}
        self._minor_loss = {
            name: project.getlinkvalue(self._link(name), EN.EN_MINORLOSS)
            for name in throttled
            if kinds[name] != EN.EN_TCV
        }
        apply_overrides(
            project, network, Overrides(closed_links=tuple(out), prv_settings_m=today_m, held_links=throttled)
        )
        self._controlled = [network.link_ids[link - 1] for link in controlled_links(project)]
        named = {name for s in scenarios for name in (*s.link_status, *s.link_settings, *s.loss_coefficients)}
        self._driven = sorted(named - {*self._controlled, *out, *self._valves})
        self._usual: dict[str, LinkStatus | float] = {}
        self._demand_factor = project.getoption(EN.EN_DEMANDMULT)
        self._sources = sorted({network.node_index[name] for s in scenarios for name in s.source_offsets_m})
        self._wells = [
            (name, node, category, base)
            for name in {name for s in scenarios for name in s.inflows_off}
            for node in [network.node_index[name] + 1]
            for category in range(1, project.getnumdemands(node) + 1)
            if (base := project.getbasedemand(node, category)) < 0
        ]
        self._entered: object = None

    @property
    def watched_nodes(self) -> list[int]:
        """The nodes, counted from 0, on whose level or pressure a control or a rule depends."""
        project = self._project
        nodes = [project.getcontrol(control + 1)[3] for control in range(project.getcount(EN.EN_CONTROLCOUNT))]
        for rule in range(1, project.getcount(EN.EN_RULECOUNT) + 1):
            premises = (project.getpremise(rule, premise + 1) for premise in range(project.getrule(rule)[0]))
            nodes += [premise[2] for premise in premises if premise[1] == RULE_NODE]
        return [node - 1 for node in nodes if node]

    def begin(self, stepper: Stepper) -> None:
        """The first scenario says where the tanks and the pumps start."""
        self._usual = {name: commanded_state(self._project, self._link(name)) for name in self._driven}
        for name, level_m in self._first.tank_levels_m.items():
            place = stepper.tanks.index(self._network.node_index[name])
            stepper.set_level(place, float(min(max(level_m, stepper.lowest_m[place]), stepper.highest_m[place])))
        for name in self._controlled:
            if (state := self._state(name, self._first)) is not None:
                self._command(name, state)

    def enter(self, scenario: Scenario) -> bool:
        """Return whether anything changed."""
        project, network = self._project, self._network
        states = {name: state for name in self._driven if (state := self._state(name, scenario)) is not None}
        heads_m = [self._source_head_m(node, scenario) for node in self._sources]
        before, self._entered = (
            self._entered,
            (states, heads_m, scenario.demand_factor, scenario.inflows_off, scenario.loss_coefficients),
        )
        if before == self._entered:
            return False
        project.setoption(EN.EN_DEMANDMULT, self._demand_factor * scenario.demand_factor)
        for node, head_m in zip(self._sources, heads_m, strict=True):
            project.setnodevalue(node + 1, EN.EN_TANKLEVEL, head_m)
        for name, node, category, base in self._wells:
            project.setbasedemand(node, category, 0.0 if name in scenario.inflows_off else base)
        for name, usual in self._minor_loss.items():
            project.setlinkvalue(
                network.link_index[name] + 1, EN.EN_MINORLOSS, scenario.loss_coefficients.get(name, usual)
            )
        for name, state in (self._usual | states).items():
            self._command(name, state)
        return True

    def set_valves(self, settings_m: Floats, scenario: Scenario) -> None:
        for name, setting_m in zip(self._valves, settings_m.tolist(), strict=True):
            self._command(name, setting_m if (pinned := self._state(name, scenario)) is None else pinned)

    def as_it_stands(self, scenario: Scenario, stepper: Stepper) -> Scenario:
        """The scenario with the run's tank levels, and with what the controls have commanded."""
        states = {name: commanded_state(self._project, self._link(name)) for name in self._controlled}
        status = {name: state for name, state in scenario.link_status.items() if name not in states}
        settings = {name: state for name, state in scenario.link_settings.items() if name not in states}
        tanks = [self._network.node_ids[tank] for tank in stepper.tanks]
        return replace(
            scenario,
            tank_levels_m=dict(zip(tanks, stepper.levels_m().tolist(), strict=True)),
            link_status=status | {name: state for name, state in states.items() if isinstance(state, str)},
            link_settings=settings | {name: state for name, state in states.items() if not isinstance(state, str)},
        )

    def _link(self, name: str) -> int:
        return self._network.link_index[name] + 1

    def _state(self, name: str, scenario: Scenario) -> LinkStatus | float | None:
        if scenario.link_status.get(name) == "closed":
            return "closed"
        if name in scenario.link_settings:
            return scenario.link_settings[name]
        if name in scenario.loss_coefficients:
            return "open" if name in self._minor_loss else scenario.loss_coefficients[name]
        return scenario.link_status.get(name)

    def _command(self, name: str, state: LinkStatus | float) -> None:
        """EPANET cannot close a check valve in the middle of a run."""
        if self._project.getlinktype(link := self._link(name)) == EN.EN_CVPIPE:
            return
        if isinstance(state, str):
            self._project.setlinkvalue(link, EN.EN_STATUS, int(state == "open"))
        else:
            self._project.setlinkvalue(link, EN.EN_SETTING, float(state))

    def _source_head_m(self, node: int, scenario: Scenario) -> float:
        """EPANET multiplies a reservoir's head by its pattern, but the offset is added after that."""
        offset_m = scenario.source_offsets_m.get(self._network.node_ids[node], 0.0)
        factor = head_factor(self._project, node, round(scenario.hour * 3600))
        return float(self._network.elevation_m[node]) + offset_m / (factor or 1.0)
